"""Sorts the settings that a modelling layer was given into crlp's own and the solver's."""

from collections.abc import Mapping
from typing import Any

from crlp.model import Model
from crlp.solvers import spelling
from crlp.solvers.table import default_for, solver_for

OURS = (
    *("method", "solver", "iterate", "scaled", "engine", "threads", "vertex", "adaptive"),
    *("time_limit", "options", "tolerance", "exact", "repair", "verbose"),
)
Gaps = tuple[float | None, float | None]  # the relative and the absolute one


def asks_for_proof(settings: Mapping[str, Any]) -> bool:
    return bool(settings.get("exact")) or settings.get("certificate") is not None


def keywords_for(model: Model, settings: Mapping[str, Any], gaps: Gaps) -> dict[str, Any]:
    """For `crlp.solve`. These libraries give rows either sign, so `scaled` is the default."""
    given = {name: value for name, value in settings.items() if value is not None}
    given.pop("certificate", None)
    if "backend" in given:  # for where the library takes the keyword "solver" for itself
        given["solver"] = given.pop("backend")
    ours = {name: given.pop(name) for name in OURS if name in given}
    if spelling.is_method(ours.get("solver")):
        given["solver"] = ours.pop("solver").lower()
    for name in ours.keys() & {"threads", "time_limit"}:
        ours[name] = spelling.as_number(name, ours[name])
    if ours.get("threads") == 0:  # which means "choose"
        del ours["threads"]
    solver = solver_for(ours["solver"]) if "solver" in ours else default_for(model)
    options = solver.with_gaps(
        spelling.from_layer(solver, {**given, **ours.get("options", {})}), *gaps
    )
    return {"scaled": True, **ours, "exact": asks_for_proof(settings), "options": options}
