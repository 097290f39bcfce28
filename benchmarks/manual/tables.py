"""Each table of the manual, as a selection or a summary of the stored results."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from benchmarks.manual.stored import ROOT, Row, load, machines, read_rows
from crlp.instances import APPENDIX
from crlp.study.presenting import published
from crlp.study.presenting.render import figures

_GROUPS = {"folds": "folds", "plain": "hardly folds", "generated": "generated"}


def _number(cell: str) -> float:
    """Without the marks of a bound and of a disturbed time."""
    return float(cell.strip("≥> *"))


def _numbers(rows: Iterable[Row], column: str) -> list[float]:
    return [_number(row[column]) for row in rows]


def _mean(values: Sequence[float]) -> str:
    return figures(statistics.geometric_mean(values))


def _range(values: Sequence[float]) -> str:
    return f"{figures(min(values))} to {figures(max(values))}"


def _where(rows: Iterable[Row], **cells: str) -> list[Row]:
    return [row for row in rows if all(row[column] == cell for column, cell in cells.items())]


def _columns(rows: Iterable[Row], *names: str) -> list[Row]:
    return [{name: row[name] for name in names} for row in rows]


def machine() -> list[Row]:
    parts = dict.fromkeys(part for each in machines().values() for part in each.split("; "))
    return [{"measured on a virtual machine with": "; ".join(parts)}]


def practice() -> list[Row]:
    names = {"at least halve": "{} that halve", "the others": "the other {}"}
    table = [
        {
            "models": names[row["models"]].format(row["count"]),
            "threads": "1",
            "start": row["start"],
            "than its default": row["default over crlp"],
            "interval": row["default interval"],
            "than its fastest method": row["fastest over crlp"],
            "unsolved by crlp / default / fastest": row["unsolved"],
        }
        for row in load("practice-means")
        if row["models"] in names
    ]
    (racing,) = _where(load("files"), case="read and solve")
    last = {"models": f"{racing['models']} that halve", "threads": "2", "start": "from the file"}
    return [*table, {**last, "than its default": racing["times faster"]}]


def overhead() -> list[Row]:
    *models, start_up = load("overhead")
    ours, theirs = _numbers(models, "crlp seconds"), _numbers(models, "its seconds")
    slower = [a / b for a, b in zip(ours, theirs, strict=True) if a > 1.25 * b + 0.02]
    total = {
        "task": f"the {len(models)} practice models that do not halve, in total",
        "against": "HiGHS",
        "crlp seconds": figures(sum(ours)),
        "its seconds": figures(sum(theirs)),
        "ratio": figures(sum(ours) / sum(theirs)),
        "slower on": f"{len(slower)}, by up to {figures(max(slower))} times" if slower else "0",
    }
    return [total, start_up]


def large() -> list[Row]:
    table = []
    for row in load("speed-ups"):
        baselines = {name: cell for name, cell in row.items() if name.startswith("highs-")}
        finished = [name for name, cell in baselines.items() if cell[:1].isdigit()]
        fastest = min(finished, key=lambda name: _number(baselines[name]), default=None)
        best = f"{baselines[fastest]} ({fastest.removeprefix('highs-')})" if fastest else "> 90"
        table.append(
            {
                "instance": row["instance"],
                "nonzeros": row["nonzeros"],
                "baseline, s": best,
                "crlp, s": row["crlp"],
                "of which folding": row["of which reducing"],
                "times faster": row["speed-up"],
            }
        )
    for row in load("mean-speed-ups"):
        title = f"mean of {row['instances']}: {row['family']}"
        table.append({"instance": title, "times faster": row["geometric mean"]})
    return table


def paper() -> list[Row]:
    """The published rows stand apart, for comparison."""
    table, printed = [], published.appendix()
    for method, label in (("refinement", "Cr"), ("orbits", "Sr")):
        wins = (printed[f"seconds_{published.SUFFIXES[method]}"] < printed["seconds_n"]).sum()
        gain = published.TOTAL_SECONDS["none"] / published.TOTAL_SECONDS[method]
        table.append(
            {
                "run": "published, CVXOPT",
                "method": label,
                "times faster than N in total": figures(gain, 2),
                "faster than N on": f"{wins} of {len(printed)}",
            }
        )
    solvers = {"cvxopt": "CVXOPT", "highs": "HiGHS's simplex", "highs_ipm": "its interior point"}
    totals = read_rows(ROOT / "results/reference/tables/totals.csv")
    for row in _where(totals, family="margot"):
        if row["method"] == "Cr" or (row["method"] != "N" and row["solver"] == "cvxopt"):
            table.append(
                {
                    "run": f"ours, {solvers[row['solver']]}",
                    "method": "Sr (pynauty)" if row["method"] == "Sr" else row["method"],
                    "times faster than N in total": row["N over this"],
                    "faster than N on": row["faster than N"],
                }
            )
    return table


def variants() -> list[Row]:
    models = load("variants")[:-1]

    def summary(option: str, measure: str, values: list[float]) -> Row:
        counts = {"models": str(len(values)), "mean": _mean(values), "range": _range(values)}
        return {"option": option, "measure": measure, **counts}

    iterated, scaled = (_numbers(models, f"{each} size") for each in ("iterated", "scaled"))
    gains = _numbers(models, "adaptive speed-up")
    return [
        summary("iterate", "size left, where it shrinks", [s for s in iterated if s < 1]),
        summary("scaled", "size left, where it shrinks", [s for s in scaled if s < 1]),
        summary("scaled", "time of folding", _numbers(models, "scaled over plain")),
        summary("scaled", "memory of folding", _numbers(models, "memory")),
        summary("adaptive", "times faster, where over twice", [g for g in gains if g > 2]),
        summary("adaptive", "times faster, elsewhere", [g for g in gains if g <= 2]),
    ]


def integer() -> list[Row]:
    rows, table = load("integer"), []
    for halves, mean in zip(("yes", "no"), _where(rows, halves=""), strict=True):
        gains = _numbers(_where(rows, halves=halves), "speed-up")
        table.append(
            {
                "models": f"{len(gains)} that halve"
                if halves == "yes"
                else f"the other {len(gains)}",
                "solved by HiGHS": mean["HiGHS status"].split()[0],
                "by crlp": mean["crlp status"].split()[0],
                "HiGHS, s": mean["HiGHS seconds"],
                "crlp, s": mean["crlp seconds"],
                "times faster": _range(gains),
                "over twice as fast on": str(sum(gain > 2 for gain in gains)),
                "a quarter slower on": str(sum(gain < 0.8 for gain in gains)),
            }
        )
    return table


def exact() -> list[Row]:
    rows = load("exact")
    names = [row["model"] for row in rows]
    end_of_appendix = names.index("the appendix, geometric mean")
    generated, netlib = rows[: names.index(APPENDIX[0])], rows[end_of_appendix + 1 : -1]
    gains, same = _numbers(netlib, "times faster"), _where(netlib, **{"same optimum": "yes"})
    summaries = [
        {**rows[end_of_appendix], "model": f"the paper's {len(APPENDIX)}, mean"},
        {**rows[-1], "model": f"{len(netlib)} of Netlib, mean"},
        {
            "model": f"their range; crlp is slower on {sum(gain < 1 for gain in gains)}",
            "exact seconds": _range(_numbers(netlib, "exact seconds")),
            "exact over ordinary": _range(_numbers(netlib, "exact over ordinary")),
            "QSopt_ex seconds": f"the same optimum on {len(same)}",
            "times faster": _range(gains),
        },
    ]
    shown = "model", "exact seconds", "exact over ordinary", "QSopt_ex seconds", "times faster"
    return _columns([*generated, *summaries], *shown)


def _by_group(rows: list[Row]) -> list[Row]:
    return [
        {**row, "group": title}
        for name, title in _GROUPS.items()
        for row in _where(rows, group=name)
    ]


def quadratic() -> list[Row]:
    def is_shown(row: Row) -> bool:
        is_slow = _number(row["crlp, ms"]) > 1.15 * _number(row["Clarabel, ms"]) + 10
        return row["group"] != "plain" or is_slow or row["model"].startswith("mean")

    times = (f"{solver}, ms" for solver in ("crlp", "Clarabel", "PIQP", "HiGHS"))
    shown = _by_group(list(filter(is_shown, load("quadratic"))))
    return _columns(shown, "model", "group", "columns", *times)


def semidefinite() -> list[Row]:
    """Where nothing folds, one rival without a verdict would decide the mean."""
    rows = load("semidefinite")
    shown = _by_group([row for row in rows if row["group"] != "plain" or row["rival"]])
    return [{name: cell for name, cell in row.items() if name != "rival, ms"} for row in shown]


def exponential() -> list[Row]:
    def is_shown(row: Row) -> bool:
        is_slow = _number(row["crlp, ms"]) > 1.2 * _number(row["Clarabel, ms"]) + 10
        return row["group"] != "plain" or is_slow or row["crlp's status"] != "optimal"

    shown = filter(is_shown, load("exponential"))
    return _columns(shown, "model", "group", "columns", "crlp, ms", "times faster")


def files() -> list[Row]:
    """Reading and solving stands with the linear programs."""
    return [row for row in load("files") if row["case"] != "read and solve"]


def scaling() -> list[Row]:
    shown = "model", "nonzeros", "seconds", "ns per nonzero", "growth", "bytes per nonzero"
    larger = [row for row in load("scaling") + load("convex_scaling") if row["growth"]]
    return _columns(larger, *shown)


def headlines() -> list[Row]:
    (lp,) = _where(load("practice-means"), models="at least halve", start="from memory")
    (other,) = _where(load("practice-means"), models="the others", start="from memory")
    *qps, qp = _where(load("quadratic"), group="folds")
    *sdps, sdp = _where(load("semidefinite"), group="folds")
    *entropies, entropy = _where(load("exponential"), group="entropy")
    (proof,) = _where(load("exact"), model="sharing-petersen")

    def over_highs(row: Row) -> str:
        default, fastest = row["default over crlp"], row["fastest over crlp"]
        return f"{default} times HiGHS's default, and {fastest} times its fastest method"

    speeds = {
        f"{lp['count']} linear programs that halve": over_highs(lp),
        f"{other['count']} that fold less": over_highs(other),
        f"{len(qps)} quadratic programs": (
            f"{qp['Clarabel over crlp']} times Clarabel, and {qp['PIQP over crlp']} times PIQP"
        ),
        f"{len(sdps)} semidefinite programs": (
            f"{sdp['times faster']} times the fastest of SCS, Clarabel and CSDP; "
            f"from {_range(_numbers(sdps, 'times faster'))}"
        ),
        f"{len(entropies)} entropy models": f"{entropy['times faster']} times Clarabel",
        "an exact bound on secret sharing": f"{proof['times faster']} times QSopt_ex",
    }
    return [{"models": name, "crlp's speed, with its check": text} for name, text in speeds.items()]


_SUMMARIES = (
    *(machine, practice, overhead, large, paper, variants, integer, exact),
    *(quadratic, semidefinite, exponential, files, scaling, headlines),
)
_AS_STORED = (
    *("medium", "vertex", "block_scaling", "conic_solvers"),
    *("interfaces", "streaming", "kernel"),
)
TABLES: dict[str, Callable[[], list[Row]]] = {
    **{summary.__name__: summary for summary in _SUMMARIES},
    **{name: partial(load, name) for name in _AS_STORED},
}
