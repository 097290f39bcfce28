"""The kernel's extended sums, against Fractions."""

from fractions import Fraction

import numpy as np
import pytest

from crlp import LinearProgram
from crlp.checking.sums import Extended, Sums

exactly = np.vectorize(Fraction, otypes=[object])


@pytest.mark.parametrize("kind", ["counts", "units", "units with wild values", "wild"])
@pytest.mark.parametrize("seed", range(10))
def test_sums_keep_digits_far_beyond_a_double(kind, seed):
    rng = np.random.default_rng(seed)
    A = rng.choice([-1.0, 0, 1], (30, 40))
    x, y = (rng.uniform(1, 9, n) * rng.choice([-1, 0, 1], n) * 10.0 ** (seed - 4) for n in (40, 30))
    if kind == "counts":
        A, x = abs(A) * rng.choice([-1, 1], (30, 1)), abs(x)
    if "wild" in kind:
        x, y = (v * 10 ** rng.uniform(-8, 8, len(v)) for v in (x, y))
    if kind == "wild":
        A *= 10 ** rng.uniform(-8, 8, A.shape)
    # With these sides and costs, only what doubles round away is left.
    lp = LinearProgram(A.T @ y, A, A @ x).derive(row_lower=A @ x, row_upper=A @ x)
    sums = Sums(lp, Extended(x), Extended(y))
    for found, wanted, terms in (
        (sums.rows.above, exactly(A) @ exactly(x) - exactly(A @ x), abs(A) @ abs(x)),
        (sums.reduced_costs, exactly(lp.c) - exactly(A.T) @ exactly(y), abs(A.T) @ abs(y)),
    ):
        assert wanted.any()
        assert (abs(found - wanted.astype(float)) <= 1e-22 * terms).all()
    assert sums.terms == pytest.approx(abs(A) @ abs(x), rel=1e-4)
