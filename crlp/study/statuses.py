"""What measuring and presenting agree on. It needs no pandas, which is slow to import."""

from collections.abc import Sequence

VERSION = 3  # of measurements.csv
SETTLED = ("optimal", "infeasible", "unbounded")
INTERIOR_POINT = "highs_ipm"  # among a run's solvers: HiGHS's IPX, without crossover

_AGREEMENT = 1e-5  # each optimum is checked to 1e-6


def agree(optima: Sequence[float]) -> bool:
    return not optima or max(optima) - min(optima) <= _AGREEMENT * max(1.0, *map(abs, optima))
