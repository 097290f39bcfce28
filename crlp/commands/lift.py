"""crlp lift"""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from crlp.checking.optimality import check_and_polish
from crlp.commands.answers import report
from crlp.commands.inputs import check_outputs, read_file
from crlp.commands.terminal import working
from crlp.formats.lift_map import keeps_integers, read_map
from crlp.formats.solutions import read_solution
from crlp.model import LIMITS, Solution, linear_part
from crlp.reduction import Reduction
from crlp.solving.judging import has_checked_point


def run(arguments: Namespace) -> int:
    check_outputs([arguments.file, arguments.map, arguments.listing], [arguments.output])
    with working("read") as phase:
        arguments.integer |= keeps_integers(arguments.map)
        lp = read_file(arguments, phase)
        lift_map = read_map(arguments.map, lp)
        listing = read_solution(arguments.listing, arguments.max_size)
        phase("lift")
        solution = _judge(lift_map.reduction, lift_map.lift(listing), arguments.tolerance)
    return report(lp, solution, arguments)


def _judge(reduction: Reduction[Any], lifted: Solution, tolerance: float) -> Solution:
    lp = reduction.original
    if lifted.status == "feasible" and lifted.row_duals is not None:
        # Some files state no status, and yet their duals prove the optimum.
        proved = check_and_polish(lp, replace(lifted, status="optimal", message=""), tolerance)
        if proved.status == "optimal":
            return proved
        # Nor does CSDP's file say whether its point or its duals are a ray.
        if lifted.cone_duals and (verdict := _as_ray(reduction, lifted, tolerance)):
            return verdict
        if lifted.cone_duals:
            lifted = replace(lifted, message="the duals prove no optimum; is the file cut off?")
    solution = check_and_polish(lp, lifted, tolerance)
    if solution.status in LIMITS and not has_checked_point(solution, tolerance):
        return Solution(lifted.status, message=lifted.message, reduced_shape=lifted.reduced_shape)
    if solution.status == "inaccurate":
        advice = "; if the solver printed few digits, ask it for more or raise --tolerance"
        return replace(solution, message=solution.message + advice)
    return solution


def _as_ray(reduction: Reduction[Any], lifted: Solution, tolerance: float) -> Solution | None:
    assert lifted.x is not None and lifted.row_duals is not None and lifted.cone_duals
    model, shape = reduction.original, lifted.reduced_shape
    sense = -1.0 if linear_part(model).maximize else 1.0
    infeasible = Solution(
        "infeasible",
        dual_ray=sense * lifted.row_duals,
        cone_duals=[sense * dual for dual in lifted.cone_duals],
        reduced_shape=shape,
    )
    if (verdict := check_and_polish(model, infeasible, tolerance)).status == "infeasible":
        return verdict
    unbounded = Solution("unbounded", primal_ray=lifted.x - reduction.shift, reduced_shape=shape)
    if (verdict := check_and_polish(model, unbounded, tolerance)).status == "unbounded":
        return replace(verdict, message="the ray is checked, but not that any point is feasible")
    return None
