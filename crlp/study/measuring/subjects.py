"""Builds the model that a job measures."""

import time
from dataclasses import dataclass
from typing import Any

from crlp.formats import read
from crlp.formats.edge_list import read_edges
from crlp.instances import build, friends_and_smokers, sherali_adams
from crlp.instances.catalogue import graph
from crlp.instances.hierarchy import bytes_to_build
from crlp.instances.markov_logic import brute_force
from crlp.instances.mdp import Gridworld
from crlp.model import LinearProgram
from crlp.study.measuring.machine import describe_machine
from crlp.study.statuses import VERSION

# In these groups one model among many may be bad. It becomes rows with this status.
_EXCUSED = {"models": "unreadable", "practice": "unreadable", "hierarchy": "refused"}


@dataclass(frozen=True)
class Subject:
    """What all measurements of an instance share."""

    lp: LinearProgram | None  # None if it cannot be had
    facts: dict[str, Any]


def subject_of(job: dict[str, Any]) -> Subject:
    facts = {"format_version": VERSION, "instance": job["name"], **describe_machine()}
    facts["level"] = job["recipe"].get("level")
    start = time.perf_counter()
    try:
        lp, reference = instance_of(job)
    except (OSError, ValueError, MemoryError) as error:
        if job["group"] not in _EXCUSED:
            raise
        return Subject(None, {**facts, "status": _EXCUSED[job["group"]], "message": str(error)})
    if job["group"] == "hierarchy":
        facts["build_seconds"] = time.perf_counter() - start
    if job["form"] == "inequality":
        lp = lp.to_inequality_form()
    sizes = {"variables": lp.num_cols, "constraints": lp.num_rows, "nonzeros": lp.A.nnz}
    return Subject(lp, {**facts, **sizes, "reference_objective": reference})


def instance_of(job: dict[str, Any]) -> tuple[LinearProgram, float | None]:
    """The model, and its optimum where there is a way to find that without it."""
    recipe = job["recipe"]
    if job["source"] == "missing":
        raise FileNotFoundError("it could not be fetched")
    if job["group"] == "gridworld":
        world = Gridworld(**recipe)
        return world.lp(), float(world.value_iteration().sum())
    if job["group"] == "smokers":
        edges = read_edges(recipe["path"]) if "path" in recipe else graph(recipe["graph"])
        weights = recipe["weights"]
        # Where friends are drawn to differ, the relaxation is no longer tight.
        is_tight = weights["friends_weight"] >= 0
        optimum = brute_force(edges, **weights) if is_tight else None
        return friends_and_smokers(edges, **weights), optimum
    if job["group"] == "hierarchy":
        return _level_of(job), None
    return read(recipe["path"]) if "path" in recipe else build(job["name"]), None


def _level_of(job: dict[str, Any]) -> LinearProgram:
    recipe, limit = job["recipe"], job["memory_limit_mb"]
    lp = read(recipe["path"], integers=True) if "path" in recipe else build(job["family"])
    if (needed := bytes_to_build(lp, recipe["level"]) / 2**20) > limit:
        raise MemoryError(f"it would need about {needed:,.0f} MB, and the limit is {limit:,}")
    return sherali_adams(lp, recipe["level"])
