"""crlp's solution files: JSON with everything, or names and values that other solvers can read."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crlp.formats.atomic_write import write_text
from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name, number
from crlp.formats.text import FilePath
from crlp.model import LinearProgram, Solution, labels

# Version 2 adds exact values, and version 3 the duals of cones. A solution is written in the lowest
# version that holds it.
VERSIONS = (1, 2, 3)


def summary(lp: LinearProgram, solution: Solution) -> dict[str, Any]:
    """The solution without its vectors, for JSON."""
    numbers = {
        name: value if value is not None and math.isfinite(value) else None
        for name in ("objective", "bound", "primal_residual", "dual_residual", "gap")
        for value in [getattr(solution, name)]
    }
    rows, cols = solution.reduced_shape or lp.A.shape
    exact = {} if solution.exact is None else {"exact_objective": _text(solution.exact.objective)}
    return {
        "status": solution.status,
        **numbers,
        **exact,
        "message": solution.message,
        "rows": lp.num_rows,
        "cols": lp.num_cols,
        "reduced_rows": rows,
        "reduced_cols": cols,
        "times": dict(solution.times),
    }


def write_solution(lp: LinearProgram, solution: Solution, path: FilePath) -> None:
    """Write `solution` under the names of `lp`: as JSON if `path` ends in .json, else as text."""
    rows, cols = map(_distinct, labels(lp))
    vectors = {
        **dict.fromkeys(("x", "col_duals", "col_basis", "primal_ray"), cols),
        **dict.fromkeys(("row_duals", "row_basis", "dual_ray"), rows),
    }
    named = _named(solution, vectors)
    exact = {
        key: {name: _text(value) for name, value in values.items()}
        for key, values in _named(solution.exact, vectors).items()
    }
    version, facts = 1 if solution.exact is None else 2, summary(lp, solution)
    if Path(path).suffix.lower() == ".json":
        content = {"format": "crlp solution", "version": version, **facts, **named}
        if solution.cone_duals:
            content |= {"version": 3, "cone_duals": [dual.tolist() for dual in solution.cone_duals]}
        if exact:
            content["exact"] = exact
            for key in exact:  # JSON has no infinity, so only the fraction holds such a value
                content[key] = {
                    name: v if math.isfinite(v) else None for name, v in named[key].items()
                }
        return write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
    lines = [f"# crlp solution, version {version}", f"# Solution status: {solution.status}"]
    if solution.objective is not None:
        lines.append(f"# Objective value = {solution.objective!r}")
    lines += [_line(name, value) for name, value in named.get("x", {}).items()]
    # Other solvers cannot read fractions, so these stand in comments.
    if facts.get("exact_objective"):
        lines.append(f"# exact objective {facts['exact_objective']}")
    for key, values in exact.items():
        lines += [f"# exact {key} {name} {value}" for name, value in values.items()]
    return write_text(path, "\n".join(lines) + "\n")


def _line(name: str, value: float) -> str:
    """A name that starts with # is indented, so that its line is no comment."""
    if not name or name != name.strip() or len(name.splitlines()) > 1:
        raise FormatError(f"a line cannot hold the name {name!r}; write the solution as .json")
    indent = " " if name.startswith("#") else ""
    return f"{indent}{name} {value + 0.0!r}"


def _named(owner: object, vectors: dict[str, list[str]]) -> dict[str, dict[str, Any]]:
    """Those of the `vectors` that `owner` has, each from name to value."""
    return {
        key: dict(zip(names, vector.tolist(), strict=True))
        for key, names in vectors.items()
        if (vector := getattr(owner, key, None)) is not None
    }


def _text(fraction: Any) -> str | None:
    from crlp.model.long_fractions import text_of

    return None if fraction is None else text_of(fraction)


def _distinct(names: Sequence[str]) -> list[str]:
    """An LP file may give two rows one name; later ones get their index appended."""
    first: dict[str, int] = {}
    return [n if first.setdefault(n, k) == k else f"{n}#{k}" for k, n in enumerate(names)]


def recognises(text: str) -> bool:
    return text.startswith("{")


def verdict(text: str) -> str:
    content = json.loads(text)
    if content.get("format") != "crlp solution" or content.get("version") not in VERSIONS:
        raise FormatError("this JSON is neither Gurobi's nor a crlp solution of version 1 to 3")
    return content["status"]


def parse(text: str) -> Listing:
    content = json.loads(text)
    values, duals = (
        by_name((name, str(value)) for name, value in content[key].items())
        if key in content
        else None
        for key in ("x", "row_duals")
    )
    objective, cone_duals = content["objective"], content.get("cone_duals")
    if objective is not None:
        objective = number(str(objective), "the objective")
    if cone_duals is not None:
        cone_duals = [[number(str(each), "a cone's dual") for each in dual] for dual in cone_duals]
    return Listing(values, duals, objective, cone_duals=cone_duals)
