"""HiGHS called directly, as the study's baseline. It pays for nothing of ours."""

from typing import Any

from crlp.model import LinearProgram, Solution
from crlp.solvers.highs import calls, engine, options
from crlp.solvers.request import Options


def has_method(name: str) -> bool:
    return name != "hipo" or options.has_hipo()


def options_for(method: str) -> dict[str, Any]:
    """On one thread. Any method but "default" has no crossover."""
    if method == "default":
        return {"threads": 1}
    # To HiGHS, "ipm" is HiPO where that is installed.
    return {"threads": 1, "solver": "ipx" if method == "ipm" else method, "run_crossover": "off"}


def solve(lp: LinearProgram, settings: Options, seconds: float) -> Solution:
    task = engine.Task(calls.model_of(lp), settings, seconds, with_rays=True)
    return calls.solution_of(engine.perform(task))


def read(path: str) -> bool:
    """Returns whether HiGHS could."""
    return engine.start().readModel(path).name != "kError"
