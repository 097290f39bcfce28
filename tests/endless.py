"""Models on which a solver would work for minutes, and ways to see that it no longer does."""

import time

import numpy as np
import psutil
from scipy import sparse

import crlp
from crlp.concurrency import race

PATIENCE = 10  # seconds, for a machine under any load


def won_by_shrinking(bits=11):
    """The shrunk model settles this at once, while the root LP of the model itself goes on."""
    lp = crlp.instances.build(f"cod-{bits}-3")
    return crlp.LinearProgram(abs(lp.c), lp.A, row_lower=bits + 1, col_upper=20, integrality=1)


def code(bits=12, integer=False):
    lp = crlp.instances.build(f"cod-{bits}-3")
    return lp.derive(integrality=np.ones(lp.num_cols, bool)) if integer else lp


def unfoldable(rows=4000):
    rng = np.random.default_rng(0)
    A = sparse.random_array((rows, 2 * rows), density=12 / rows, rng=rng, format="csr")
    return crlp.LinearProgram(rng.random(2 * rows) + 1, A, row_lower=rng.random(rows) + 1)


def filling(n=14_000):
    """A sparse QP whose factorisation is dense."""
    rng = np.random.default_rng(0)
    A = sparse.random_array((2 * n, n), density=min(8 / n, 1), rng=rng, format="csr")
    lp = crlp.LinearProgram(rng.normal(size=n), A, -1, 1, -np.inf)
    return crlp.ConvexProgram(lp, sparse.eye_array(n))


def cut(n):
    """The semidefinite bound on the largest cut of a random graph."""
    W = np.triu(np.random.default_rng(0).random((n, n)), 1)
    W += W.T
    A = sparse.csr_array((np.ones(n), (np.arange(n) * (n + 1), np.arange(n))), shape=(n * n, n))
    block = crlp.Semidefinite(A, W - np.diag(W.sum(axis=0)))
    return crlp.ConvexProgram(crlp.LinearProgram(np.ones(n), col_lower=-np.inf), cones=[block])


def knapsack(items=40, rows=5, seed=0):
    rng = np.random.default_rng(seed)
    A = rng.integers(20, 99, (rows, items))
    values = A.mean(axis=0).round() + rng.integers(0, 20, items)
    return crlp.LinearProgram(
        values, A, row_upper=A.sum(1) // 3, col_upper=1, maximize=True, integrality=1
    )


def cycle(n=21):
    A = np.eye(n) + np.roll(np.eye(n), 1, axis=1)
    return crlp.LinearProgram(np.ones(n), A, row_upper=1, col_upper=1, maximize=True, integrality=1)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def children(process=None):
    found = (process or psutil.Process()).children(recursive=True)
    return [child for child in found if is_alive(child) and "child.py" in _command(child)]


def _command(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return ""


def assert_nothing_goes_on():
    """The models here would take minutes, so some seconds of patience hide nothing."""
    assert eventually(lambda: not race.running(), 5)
    assert eventually(lambda: not children(), 5)
