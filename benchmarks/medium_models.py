"""Seeded everyday linear programs of 1e3 to 1e5 nonzeros, with optima that need no LP solver.

Each generator takes the number of nonzeros to aim for, and gives the model and its optimum.
"""

import numpy as np
from numpy import inf
from numpy.random import Generator
from scipy import sparse, stats
from scipy.sparse import csgraph, linalg

import crlp
from crlp.arrays import Floats

Solved = tuple[crlp.LinearProgram, float]


def queue(rng: Generator, size: int) -> tuple[sparse.csr_array, Floats]:
    """A server with three speeds. Far states have masses like 1e-300."""
    n, arrival = max(size // 9, 20), rng.uniform(0.2, 0.35)
    s, speeds = np.arange(n), rng.uniform([0.1, 0.35, 0.5], [0.3, 0.45, 0.6])
    places = np.tile(s, 3), np.r_[np.minimum(s + 1, n - 1), np.maximum(s - 1, 0), s]
    moves = [
        sparse.csr_array((np.repeat([arrival, mu, 1 - arrival - mu], n), places)) for mu in speeds
    ]
    return sparse.vstack(moves, "csr"), np.concatenate([s + 60 * mu**3 for mu in speeds])


def inventory(rng: Generator, size: int) -> tuple[sparse.csr_array, Floats]:
    """Poisson demand, whose tail probabilities go down to 1e-100 and less."""
    n = int(np.sqrt(size / 2)) + 10
    s, moves, costs = np.arange(n), [], []
    chances = stats.poisson.pmf(s, rng.uniform(2, 10))
    for order in (0, 5, 10, 20):
        stocked, P = np.minimum(s + order, n - 1), np.zeros((n, n))
        np.add.at(P, (s[:, None], np.maximum(stocked[:, None] - s, 0)), chances)
        moves.append(sparse.csr_array(P))
        lost = np.maximum(s - stocked[:, None], 0) @ chances
        costs.append(20 * (order > 0) + 0.5 * stocked + 9 * lost)
    return sparse.vstack(moves, "csr"), np.concatenate(costs)


def decision_process(rng: Generator, size: int) -> tuple[sparse.csr_array, Floats, Floats, float]:
    """The matrix I - discount P, the costs, a start, and its value by policy iteration."""
    P, costs = (queue, inventory)[rng.integers(2)](rng, size)
    n, discount = P.shape[1], rng.choice([0.9, 0.95, 0.99])
    costs = costs * rng.choice([1, 1, 1e-3, 1e3])
    M = (sparse.vstack([sparse.eye_array(n)] * (P.shape[0] // n)) - discount * P).tocsr()
    values = np.zeros(n)
    for _ in range(100):
        policy = (costs + discount * (P @ values)).reshape(-1, n).argmin(axis=0) * n + np.arange(n)
        previous, values = values, linalg.spsolve(M[policy].tocsc(), costs[policy])
        if np.allclose(previous, values, rtol=1e-13, atol=0):
            break
    start = np.full(n, 1 / n) if rng.random() < 0.5 else np.eye(1, n)[0]
    return M, costs, start, float(start @ values)


def values_of_a_process(rng: Generator, size: int) -> Solved:
    M, costs, start, value = decision_process(rng, size)
    return crlp.LinearProgram(start, M, row_upper=costs, col_lower=-inf, maximize=True), value


def occupation_of_a_process(rng: Generator, size: int) -> Solved:
    M, costs, start, value = decision_process(rng, size)
    return crlp.LinearProgram(costs, M.T, start, start), value


def basis_functions(t: Floats, count: int) -> Floats:
    """Powers of t in [0, 1]; or, for a low degree, of years."""
    return np.vander(1990 + 35 * t if count <= 3 else t, count)


def minimax_fit(rng: Generator, size: int) -> Solved:
    """The residual is a Chebyshev polynomial, which equioscillates and so cannot be improved."""
    k = int(rng.integers(2, 10))
    extremes = (1 + np.cos(np.pi * np.arange(k + 1) / k)) / 2
    t = np.unique(np.r_[np.linspace(0, 1, max(size // (2 * k + 2), 30)), extremes])
    error, X = 10 ** rng.uniform(-6, 1), basis_functions(t, k)
    y = np.vander(t, k) @ rng.normal(size=k) + error * np.cos(k * np.arccos(2 * t - 1))
    ones = np.ones((len(t), 1))
    A = np.block([[X, -ones], [-X, -ones]])
    return crlp.LinearProgram(np.eye(k + 1)[k], A, row_upper=np.r_[y, -y], col_lower=-inf), error


def absolute_fit(rng: Generator, size: int) -> Solved:
    """The best fit goes through k points, whose weights are set above their multipliers."""
    k = int(rng.integers(2, 8))
    n = min(max(size // (k + 2), 50), 3000)
    t, residuals = np.linspace(0, 1, n), 10 ** rng.uniform(-5, 1) * rng.uniform(0.1, 1, n)
    residuals *= rng.choice([-1, 1], n)
    through = np.linspace(0, n - 1, k + 2).astype(int)[1:-1]
    residuals[through], powers, weights = 0, np.vander(t, k), np.ones(n)
    weights[through] += np.abs(np.linalg.solve(powers[through].T, np.sign(residuals) @ powers))
    y, identity = powers @ rng.normal(size=k) + residuals, sparse.eye_array(n)
    A = sparse.hstack([basis_functions(t, k), identity, -identity])
    lower = np.r_[np.full(k, -inf), np.zeros(2 * n)]
    lp = crlp.LinearProgram(np.r_[np.zeros(k), weights, weights], A, y, y, lower)
    return lp, np.abs(residuals).sum()


def dispatch(rng: Generator, size: int) -> Solved:
    """Plants run in the order of their costs. The sun's share is 1e-16, not 0, at dawn."""
    plants = int(rng.integers(10, 40))
    hours, unit = max(size // plants, 24), rng.choice([1, 1e3, 1e6])
    costs = np.r_[0, np.sort(rng.uniform(5, 200, plants - 2)), 1e4] / unit
    limits = np.tile(rng.uniform(50, 900, plants), (hours, 1)) * unit
    limits[:, 0] *= np.maximum(np.sin(np.pi * (np.arange(hours) % 24) / 12), 0)
    demand = limits[:, :-1].sum(axis=1).mean() * rng.uniform(0.3, 1.05, hours)
    limits[:, -1] = rng.choice([inf, 1e15])
    used = np.diff(np.minimum(limits.cumsum(axis=1), demand[:, None]), prepend=0)
    A = sparse.kron(sparse.eye_array(hours), np.ones((1, plants)))
    lp = crlp.LinearProgram(np.tile(costs, hours), A, demand, demand, 0, limits.ravel())
    return lp, (used @ costs).sum()


def flows(rng: Generator, size: int) -> Solved:
    """One source serves all nodes along shortest paths. Its supply is a rounded sum."""
    n = max(size // 10, 30)
    tails = np.repeat(np.arange(n), 5)
    steps = np.column_stack([np.ones(n, int), 2 + np.arange(4) * 5 + rng.integers(0, 5, (n, 4))])
    heads, arcs = (tails + steps.ravel()) % n, np.arange(5 * n)
    lengths = rng.lognormal(0, 1, 5 * n)
    demands = rng.lognormal(0, 3, n) * rng.choice([1e-3, 1, 1e4])
    demands[0] = -demands[1:].sum()
    A = sparse.csr_array((np.repeat([1.0, -1], 5 * n), (np.r_[heads, tails], np.r_[arcs, arcs])))
    distances = csgraph.dijkstra(sparse.csr_array((lengths, (tails, heads))), indices=0)
    return crlp.LinearProgram(lengths, A, demands, demands), distances @ demands


def transport(rng: Generator, size: int) -> Solved:
    """Between two bell curves whose totals differ by rounding. The monotone coupling is best."""
    n, total = int(np.sqrt(size / 2)), rng.choice([1, 1, 1e3, 1e6, 1e9])
    z = np.linspace(0, 1, n)
    p, q = (np.exp(-((z - m) ** 2) / 10 ** rng.uniform(-2.5, -1)) for m in rng.uniform(0.2, 0.8, 2))
    p, q = p / p.sum() * total, q / q.sum() * total
    cuts = np.unique(np.r_[0, p.cumsum(), q.cumsum()])
    middles = (cuts[1:] + cuts[:-1]) / 2
    starts, ends = (z[np.minimum(np.searchsorted(v.cumsum(), middles), n - 1)] for v in (p, q))
    identity, ones = sparse.eye_array(n), np.ones((1, n))
    A = sparse.vstack([sparse.kron(identity, ones), sparse.kron(ones, identity)])
    lp = crlp.LinearProgram(((z[:, None] - z) ** 2).ravel(), A, np.r_[p, q], np.r_[p, q])
    return lp, np.diff(cuts) @ (starts - ends) ** 2


KINDS = (
    values_of_a_process,
    occupation_of_a_process,
    minimax_fit,
    absolute_fit,
    dispatch,
    flows,
    transport,
)


def medium_model(seed: int, most_nonzeros: float = 1e5) -> tuple[str, crlp.LinearProgram, float]:
    """The name of its kind, the model and the optimum."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    size = int(10 ** rng.uniform(3, np.log10(most_nonzeros)))
    return kind.__name__, *kind(rng, size)
