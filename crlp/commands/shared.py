"""What several commands do alike."""

import json
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from crlp.commands.terminal import printable, working
from crlp.cones import Cone, Cones, SecondOrder, Semidefinite
from crlp.formats.reading import read_model
from crlp.formats.solutions.own import summary, write_solution
from crlp.model import ConvexProgram, Model, Solution, as_convex, linear_part
from crlp.reduction import Reduction, reduce

_EXIT_CODES = {
    "optimal": 0,
    "feasible": 0,
    "infeasible": 3,
    "unbounded": 4,
    "time_limit": 5,
    "iteration_limit": 5,
}
_NO_ANSWER = 6
_CONE_LABELS: dict[type[Cone], str] = {SecondOrder: "cones", Semidefinite: "blocks"}
_ORDERS_SHOWN = 6


def check_outputs(inputs: list[str], outputs: list[str | None]) -> None:
    """Refuse, before any long work, an output that has no folder or would replace another file."""
    taken = [Path(name).resolve() for name in inputs]
    for name in filter(None, outputs):
        path = Path(name).resolve()
        if path in taken:
            raise ValueError(f"{name} would overwrite another file of this command")
        if not path.parent.is_dir():
            raise ValueError(f"{name}: there is no folder {Path(name).parent}")
        taken.append(path)


def folding_options(arguments: Namespace) -> dict[str, Any]:
    names = ("method", "engine", "iterate", "scaled", "threads")
    return {name: getattr(arguments, name) for name in names}


def read_file(arguments: Namespace, phase: Callable[[str], None]) -> Model:
    def progress(share: float) -> None:
        phase(f"read {share:.0%}")

    return read_model(arguments.file, arguments.max_size, progress, arguments.integer, convex=True)


def read_and_reduce(arguments: Namespace) -> Reduction[Any]:
    with working("read") as phase:
        lp: Any = read_file(arguments, phase)
        phase("reduce")
        return reduce(lp, **folding_options(arguments))


def sizes(reduction: Reduction[Any]) -> dict[str, tuple[int, int]]:
    """Each size before and after folding."""
    original, folded = reduction.original, reduction.lp
    found = {
        "columns": (original.num_cols, folded.num_cols),
        "rows": (original.num_rows, folded.num_rows),
        "nonzeros": (nonzeros(original), nonzeros(folded)),
    }
    if isinstance(original, ConvexProgram) and original.Q is not None:
        found["quadratic"] = original.hessian.nnz, folded.hessian.nnz
    return found


def nonzeros(model: Model) -> int:
    """Of all constraints."""
    of_cones = model.cones.A.nnz if isinstance(model, ConvexProgram) else 0
    return linear_part(model).A.nnz + of_cones


def print_lines(lines: dict[str, str]) -> None:
    for label, text in lines.items():
        if text:
            print(f"{label:<10} {printable(text)}")


def print_sizes(reduction: Reduction[Any]) -> None:
    print_lines({name: f"{old:,} -> {new:,}" for name, (old, new) in sizes(reduction).items()})
    for name, (before, after) in cone_orders(reduction).items():
        print_lines({name: f"{_listed(before)} -> {_listed(after)}"})


def cone_orders(reduction: Reduction[Any]) -> dict[str, tuple[dict[int, int], dict[int, int]]]:
    """For each kind that the model has, how many there are of each order, before and after."""
    original, folded = as_convex(reduction.original).cones, as_convex(reduction.lp).cones
    return {
        _CONE_LABELS[part.kind]: (_by_order(original, part.kind), _by_order(folded, part.kind))
        for part in original.parts
    }


def _by_order(cones: Cones, kind: type[Cone]) -> dict[int, int]:
    found = [kind.orders(part.layout).tolist() for part in cones.parts if part.kind is kind]
    return dict(sorted(Counter(*found).items(), reverse=True))


def _listed(counts: dict[int, int]) -> str:
    shown = [f"{count:,} of order {order:,}" for order, count in counts.items()]
    rest = sum(list(counts.values())[_ORDERS_SHOWN:])
    return ", ".join(shown[:_ORDERS_SHOWN] + [f"{rest:,} smaller"] * (rest > 0)) or "none"


def report(model: Model, solution: Solution, arguments: Namespace) -> int:
    """Print the answer, write it if asked, and give the exit code for it."""
    lp = linear_part(model)
    facts = summary(lp, solution)
    errors = [
        name for name in ("primal_residual", "dual_residual", "gap") if facts[name] is not None
    ]
    rays = [name for name in ("primal_ray", "dual_ray") if getattr(solution, name) is not None]
    checked = [f"{name} {facts[name]:.1e}" for name in errors] + rays
    if solution.exact is not None:
        checked = ["in rational arithmetic"]
    open_ended = lp.integrality is not None or solution.status != "optimal"
    if arguments.json:
        print(json.dumps(facts))
    else:
        print_lines(
            {
                "status": solution.status,
                "objective": "" if solution.objective is None else f"{solution.objective:.10g}",
                "exact": facts.get("exact_objective") or "",
                "bound": f"{solution.bound:.10g}"
                if open_ended and solution.bound is not None
                else "",
                "columns": f"{facts['cols']:,} -> {facts['reduced_cols']:,}",
                "rows": f"{facts['rows']:,} -> {facts['reduced_rows']:,}",
                "checked": ", ".join(checked).replace("_", " "),
                "seconds": ", ".join(f"{name} {t:.3f}" for name, t in solution.times.items()),
                "note": solution.message,
            }
        )
    if arguments.output:
        write_solution(lp, solution, arguments.output)
    return _EXIT_CODES.get(solution.status, _NO_ANSWER)
