"""One run of CVXOPT, by the method that suits the model. A child process imports this too."""

from dataclasses import dataclass

from crlp.clock import Clock, OutOfTime
from crlp.model import ConvexProgram, Model, Solution
from crlp.solvers.cvxopt import conic, linear
from crlp.solvers.cvxopt.calls import Care
from crlp.solvers.request import Options, Request


@dataclass(frozen=True)
class Task:
    model: Model
    care: Care
    options: Options
    verbose: bool
    seconds: float


@dataclass(frozen=True)
class Report:
    answer: Solution | None  # None if this way of running it does not apply


def is_linear(model: Model) -> bool:
    return not isinstance(model, ConvexProgram) or model.is_linear


def perform(task: Task, ask: object) -> Report:
    request = Request(task.model, task.options, Clock(task.seconds).remaining, verbose=task.verbose)
    try:
        return Report((linear if is_linear(task.model) else conic).answer(request, task.care))
    except OutOfTime:
        return Report(Solution("time_limit", message="CVXOPT: time limit reached"))
    except (ArithmeticError, ValueError) as error:
        if "options[" in str(error):
            raise ValueError(f"CVXOPT refuses an option: {error}") from None
        return Report(Solution("error", message=f"CVXOPT failed: {error}"))
