"""Every instance by name."""

import difflib
import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from crlp.formats import read
from crlp.formats.edge_list import read_edges
from crlp.instances import graphs
from crlp.instances.code_bounds import delsarte
from crlp.instances.codes import cod, codbt
from crlp.instances.colouring import check_colouring, edge_colouring
from crlp.instances.designs import bibd, cov
from crlp.instances.entropies import check_sharing, regenerating_code, secret_sharing
from crlp.instances.example import example
from crlp.instances.hierarchy import sherali_adams
from crlp.instances.incidence import Table
from crlp.instances.markov_logic import check_smokers, friends_and_smokers
from crlp.instances.mdp import gridworld
from crlp.instances.orthogonal import ca, oa, pa
from crlp.instances.stable_sets import check_stable_set, stable_set
from crlp.instances.steiner import sts
from crlp.instances.theta import check_theta, theta
from crlp.model import ConvexProgram, LinearProgram

GRAPHS: dict[str, Callable[..., Table]] = {
    "frucht": graphs.frucht,
    "mckay": graphs.mckay,
    "meredith": graphs.meredith,
    "clique": graphs.clique,
    "odd": graphs.odd,
    "snark": graphs.flower_snark,
    "grid": graphs.grid,
    "path": graphs.path,
    "cycle": graphs.cycle,
    "cube": graphs.cube,
    "petersen": graphs.petersen,
    "polarity": graphs.polarity,
}


def graph(name: str, *parameters: int | str, check: graphs.Check | None = None) -> Any:
    """The edges of a named graph, or else of the edge list in that file."""
    if name not in GRAPHS and not parameters:
        return read_edges(name)
    build_graph = look_up(GRAPHS, name)
    if check and "check" in inspect.signature(build_graph).parameters:
        build_graph = partial(build_graph, check=check)
    return _call({name: build_graph}, name, parameters)


def _colouring(name: str, *parameters: int | str) -> LinearProgram:
    return edge_colouring(graph(name, *parameters, check=check_colouring))


def _smokers(name: str, *parameters: int | str, **weights: float) -> LinearProgram:
    return friends_and_smokers(graph(name, *parameters, check=check_smokers), **weights)


def _sharing(name: str, *parameters: int | str) -> LinearProgram:
    return secret_sharing(graph(name, *parameters, check=check_sharing))


def _stable(name: str, *parameters: int | str) -> LinearProgram:
    return stable_set(graph(name, *parameters, check=check_stable_set))


def _sherali_adams(*parameters: int | str, **options: Any) -> LinearProgram:
    """The parameters are a model file, or an instance and its parameters, and then the level."""
    if len(parameters) < 2:
        raise ValueError("sherali_adams takes an instance or a model file, and then a level")
    name, *rest, level = map(str, parameters)
    if not level.isdecimal():
        raise ValueError(f"the level comes last, and must be a whole number from 0, not {level!r}")
    if name == "-" or Path(name).suffix or (Path(name).is_file() and not rest):
        if rest:
            raise ValueError(f"a model file takes one level, not {' '.join([*rest, level])}")
        return sherali_adams(read(name, integers=True), int(level))
    if family_of(name) in SEMIDEFINITE_FAMILIES:
        raise ValueError(f"the Sherali-Adams hierarchy needs a 0/1 program, which {name} is not")
    return sherali_adams(build(name, *rest, **options), int(level))


def _theta(
    name: str, *parameters: int | str, prime: bool = False, primal: bool = False
) -> ConvexProgram:
    return theta(graph(name, *parameters, check=check_theta), prime=prime, primal=primal)


def _theta_prime(name: str, *parameters: int | str, primal: bool = False) -> ConvexProgram:
    return _theta(name, *parameters, prime=True, primal=primal)


_TAKING_NAMES = (_colouring, _smokers, _sharing, _stable, _sherali_adams, _theta, _theta_prime)

FAMILIES: dict[str, Callable[..., LinearProgram]] = {
    "cod": cod,
    "codbt": codbt,
    "cov": cov,
    "bibd": bibd,
    "oa": oa,
    "ca": ca,
    "pa": pa,
    "sts": sts,
    "gridworld": gridworld,
    "example": example,
    "colouring": _colouring,
    "smokers": _smokers,
    "sharing": _sharing,
    "regenerating": regenerating_code,
    "delsarte": delsarte,
    "stable": _stable,
    "sherali_adams": _sherali_adams,
}

# The study takes linear programs only, so these stand apart.
SEMIDEFINITE_FAMILIES = {"theta": _theta, "thetaprime": _theta_prime}


def _members(
    family: str, *members: tuple[int, ...], suffix: str = "", **options: Any
) -> dict[str, Callable[[], LinearProgram]]:
    """Margot's names run a family's parameters together."""
    return {
        family + "".join(map(str, member)) + suffix: partial(FAMILIES[family], *member, **options)
        for member in members
    }


_BINARY_ARRAYS = (3, 6, 2, 4, 3), (5, 7, 2, 4, 5), (7, 7, 2, 4, 7)
_APPENDIX: dict[str, Callable[[], LinearProgram]] = {
    **_members("cod", (10, 5), (8, 3), (9, 3)),
    **_members("cod", (10, 5), (8, 3), (9, 3), suffix="r", restricted=True),
    **_members("codbt", (0, 6), (2, 4)),
    **_members("cov", (10, 5, 3), (10, 5, 4), (10, 7, 5), (11, 7, 4), (9, 5, 4)),
    **_members("cov", (10, 7, 6), without=[5]),
    **_members("cov", (10, 5, 4), suffix="sb", ordered=True),
    **_members("bibd", (11, 5, 2), (11, 5, 4), (13, 3, 1), (13, 4, 1), (13, 4, 2), (15, 3, 1)),
    **_members("bibd", (7, 3, 8), (9, 3, 3)),
    **_members("ca", *_BINARY_ARRAYS),
    **_members("pa", *_BINARY_ARRAYS),
    **_members("oa", *_BINARY_ARRAYS, (5, 6, 2, 4, 3)),
    **_members("oa", (2, 5, 3, 3, 2), (2, 5, 3, 4, 2), (2, 6, 3, 3, 2)),
    **_members("oa", (6, 6, 2, 3, 4), (6, 7, 2, 3, 3), (6, 8, 2, 3, 3), independent=True),
    **_members("oa", (7, 6, 2, 3, 4), (7, 7, 2, 3, 3), independent=True),
    **_members("sts", (27,), (45,), (63,), (81,), (135,)),
    **{f"flosn{n}": partial(_colouring, "snark", n) for n in (52, 60, 84)},
    "O4_35": partial(_colouring, "odd", 4),
    "clique9": partial(_colouring, "clique", 9),
    "mered": partial(_colouring, "meredith"),
    "jgt18": lambda: edge_colouring(graphs.snark_line_graph(3, corner=6)),
    "jgt30": lambda: edge_colouring(graphs.snark_line_graph(5, corner=0)),
    "of5_14_7": lambda: edge_colouring(graphs.of5_14_7()),
    "of7_18_9": lambda: edge_colouring(graphs.of7_18_9()),
    "ofsub9": lambda: edge_colouring(graphs.ofsub9()),
}

APPENDIX = tuple(sorted(_APPENDIX))
# This graph was picked because it gives the published sizes, so that match is no evidence.
STAND_INS = ("of5_14_7",)
# Raise an instance's number here when its build changes, and the study measures it again.
REVISIONS = dict.fromkeys(
    [
        *("of5_14_7", "of7_18_9", "ofsub9", "jgt18", "jgt30"),
        *("cov1053", "cov1075", "cov1076", "cov1174"),
        *("sts27", "sts45", "sts63", "sts81", "sts135"),
    ],
    2,
)


def build(name: str, *parameters: int | str, **options: Any) -> Any:
    """Build a benchmark instance by name, without the network.

    Args:
        name: a row of the paper's appendix, such as "cod83", or a family, such as "cod". `APPENDIX`
            and `FAMILIES` list them; "theta" and "thetaprime" are families too. The names in
            `STAND_INS` give a graph that was fitted to the paper's counts.
        *parameters: those of the family. They may instead be joined to `name` by hyphens. A family
            of graphs takes a graph's name and parameters, or the path of an edge list.
        **options: keywords of the family's generator.

    Returns:
        A `crlp.ConvexProgram` for "theta" and "thetaprime", and otherwise a `crlp.LinearProgram`.

    Raises:
        ValueError: the name or a parameter is wrong.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> crlp.instances.build("cod83")
        <LinearProgram 'cod83': minimise over 256 columns, 256 rows, 2,304 nonzeros>
        >>> crlp.instances.build("stable", "cycle", 5)
        <LinearProgram 'stable-cycle-5': maximise over 5 columns, 5 rows, 10 nonzeros>
    """
    name = _with_underscore(name)
    family, *rest = (name, *parameters) if parameters else name.split("-")
    model = _call(
        {**FAMILIES, **SEMIDEFINITE_FAMILIES, **_APPENDIX}, str(family), tuple(rest), **options
    )
    title = "-".join(map(str, (name, *parameters)))
    if isinstance(model, ConvexProgram):
        return model.with_lp(model.lp.derive(name=title))
    return model.derive(name=f"{title} (fitted stand-in)" if name in STAND_INS else title)


def family_of(name: str) -> str:
    return _with_underscore(name).partition("-")[0]


def _with_underscore(name: str) -> str:
    """People write this family with a hyphen, which otherwise starts a parameter."""
    return name.replace("sherali-adams", "sherali_adams", 1)


def look_up(table: dict[str, Any], name: str) -> Any:
    if name not in table:
        close = difflib.get_close_matches(name, table, n=3)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise ValueError(f"there is no instance, family or graph {name!r}{hint}")
    return table[name]


def _call(
    table: dict[str, Callable[..., Any]], name: str, values: tuple[int | str, ...], **options: Any
) -> Any:
    function = look_up(table, name)
    signature = inspect.signature(function)
    try:
        if function not in _TAKING_NAMES:
            values = tuple(int(str(value)) for value in values)
        signature.bind(*values, **options)
    except (TypeError, ValueError):
        needed = [
            p.name for p in signature.parameters.values() if p.kind == p.POSITIONAL_OR_KEYWORD
        ]
        wanted = f"the parameters {', '.join(needed)}" if needed else "no parameters"
        if needed and function not in _TAKING_NAMES:
            wanted += " as whole numbers"
        raise ValueError(f"{name} takes {wanted}, not {(*values, *options)}") from None
    return function(*values, **options)
