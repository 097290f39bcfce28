"""Prints and writes an answer."""

import json
from argparse import Namespace
from dataclasses import asdict

from crlp.commands.terminal import print_lines
from crlp.formats.solutions.own import summary, write_solution
from crlp.model import Model, Solution, linear_part

_EXIT_CODES = {
    "optimal": 0,
    "feasible": 0,
    "infeasible": 3,
    "unbounded": 4,
    "time_limit": 5,
    "iteration_limit": 5,
}
_NO_ANSWER = 6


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
        attempts = [asdict(attempt) for attempt in solution.attempts]
        record = {"solver": solution.solver, "attempts": attempts} if attempts else {}
        print(json.dumps(facts | record))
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
                "solver": _solver(solution),
                "note": solution.message,
            }
        )
    if arguments.output:
        write_solution(lp, solution, arguments.output)
    return _EXIT_CODES.get(solution.status, _NO_ANSWER)


def _solver(solution: Solution) -> str:
    if len(solution.attempts) <= 1:
        return solution.solver or ""
    return f"{solution.solver}, after {len(solution.attempts)} attempts; -v shows them"
