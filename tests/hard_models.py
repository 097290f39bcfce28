"""Seeded everyday models on which tolerances mislead, with answers that need no tolerance.

Each generator gives a Case in integers and Fractions of at most 15 digits, so that their doubles
mean the same. Its answer comes from a formula, from trying every integer point, or from the
simplex method in fractions.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction

import exact
import numpy as np
from numpy import inf
from scipy import sparse

import crlp


@dataclass(frozen=True)
class Case:
    c: list
    A: list
    rows: list  # pairs of bounds
    cols: list
    maximize: bool = False
    integers: int = 0  # the first so many columns
    known: tuple | None = None  # the status and the optimum
    offset: int = 0  # only with a known optimum, which includes it

    def answer(self):
        if self.known:
            return self.known
        k, values = self.integers, []
        if not k:
            return self._linear(self.c, self.A, self.rows, self.cols)
        for point in itertools.product(*(range(low, high + 1) for low, high in self.cols[:k])):
            used = [sum(a * v for a, v in zip(row, point, strict=False)) for row in self.A]
            rows = [(low - u, high - u) for (low, high), u in zip(self.rows, used, strict=True)]
            if k == len(self.c):
                status, value = ("optimal", 0) if all(a <= 0 <= b for a, b in rows) else ("", None)
            else:
                status, value = self._linear(
                    self.c[k:], [row[k:] for row in self.A], rows, self.cols[k:]
                )
            if status == "optimal":
                values.append(value + sum(c * v for c, v in zip(self.c, point, strict=False)))
        return (
            ("optimal", (max if self.maximize else min)(values)) if values else ("infeasible", None)
        )

    def _linear(self, c, A, rows, cols):
        return exact.answer_in_fractions(
            c, A, *zip(*rows, strict=True), *zip(*cols, strict=True), self.maximize
        )

    def model(self):
        c, A, rows, cols = (
            np.array(part, dtype=float) for part in (self.c, self.A, self.rows, self.cols)
        )
        return crlp.LinearProgram(
            c,
            A,
            *rows.T,
            *cols.T,
            self.maximize,
            self.offset,
            integrality=np.arange(len(c)) < self.integers,
        )


def between(rng, low, high, size=None):
    return rng.integers(low, high + 1, size).tolist()


def power(rng, low, high):
    return Fraction(10) ** between(rng, low, high)


def line(size, entries):
    return [entries.get(j, 0) for j in range(size)]


def penalties(rng):
    items, slacks = between(rng, 3, 5), between(rng, 3, 6)
    weights = [between(rng, 1, 9, items) for _ in range(between(rng, 1, 2))]
    c = between(rng, -20, -1, items) + [power(rng, 6, 12)] * slacks
    rows = [(-inf, sum(row) // 2) for row in weights]
    return Case(
        c, [row + [-1] * slacks for row in weights], rows, [(0, 1)] * len(c), integers=len(c)
    )


def facilities(rng):
    sites, clients, M = between(rng, 2, 3), 2, power(rng, 6, 12)
    n = sites * (1 + clients)
    flows = np.arange(sites, n).reshape(sites, clients).tolist()
    A = [line(n, {flows[s][k]: 1 for s in range(sites)}) for k in range(clients)]
    A += [line(n, {s: -M} | dict.fromkeys(flows[s], 1)) for s in range(sites)]
    demands = between(rng, 1, 60, clients)
    opening, shipping = between(rng, 50, 300, sites), between(rng, 1, 25, n - sites)
    best = min(
        sum(opening[s] for s in chosen)
        + sum(
            demand * min(shipping[flows[s][k] - sites] for s in chosen)
            for k, demand in enumerate(demands)
        )
        for size in range(1, sites + 1)
        for chosen in itertools.combinations(range(sites), size)
    )
    rows = [(demand, [inf, demand][between(rng, 0, 1)]) for demand in demands] + [(-inf, 0)] * sites
    cols = [(0, 1)] * sites + [(0, inf)] * (n - sites)
    return Case(opening + shipping, A, rows, cols, integers=sites, known=("optimal", best))


def jobs(rng):
    """One machine, with a big M for the order of each two jobs. Minimise the weighted starts."""
    count, M = between(rng, 2, 4), power(rng, 6, 11)
    lengths, releases, weights = (between(rng, 1, 9, count) for _ in range(3))
    pairs = list(itertools.combinations(range(count), 2))
    k, A, rows = len(pairs), [], []
    for b, (i, j) in enumerate(pairs):
        A += [line(k + count, {b: sign * M, k + i: sign, k + j: -sign}) for sign in (1, -1)]
        rows += [(-inf, M - lengths[i]), (-inf, -lengths[j])]

    def cost(order):
        time = total = 0
        for job in order:
            time = max(time, releases[job])
            total, time = total + weights[job] * time, time + lengths[job]
        return total

    best = min(map(cost, itertools.permutations(range(count))))
    now = 1_700_000_000 * between(rng, 0, 1)
    cols = [(0, 1)] * k + [(now + release, inf) for release in releases]
    return Case(
        [0] * k + weights,
        A,
        rows,
        cols,
        integers=k,
        known=("optimal", best),
        offset=-now * sum(weights),
    )


def budgets(rng):
    """Some choice costs a unit or two more than there is, or misses an equality by that."""
    n, size = between(rng, 2, 8), int(power(rng, 6, 11))
    spread = [size // 2, 20][between(rng, 0, 1)]
    prices = between(rng, size, size + spread, n)
    chosen = sum(price for price in prices if rng.random() < 0.6)
    budget = chosen - between(rng, 0, 2)
    row = (budget if rng.random() < 0.3 else -inf, budget)
    return Case(between(rng, 5, 20, n), [prices], [row], [(0, 1)] * n, True, n)


def chebyshev(rng):
    """A line or a parabola through data that fit it far better than their size suggests."""
    degree, scale = between(rng, 1, 2), power(rng, 0, 6)
    noise, truth = scale * power(rng, -10, -3), between(rng, -9, 9, degree + 1)
    A, rows = [], []
    for t in range(degree + between(rng, 2, 4)):
        powers = [t**k for k in range(degree + 1)]
        value = scale * int(np.dot(truth, powers)) + noise * between(rng, -9, 9)
        A += [[*powers, -1], [*powers, 1]]
        rows += [(-inf, value), (value, inf)]
    cols = [(-inf, inf)] * (degree + 1) + [([0, -inf][between(rng, 0, 1)], inf)]
    return Case([0] * (degree + 1) + [1], A, rows, cols)


def trends(rng):
    """A fit whose columns nearly cancel: a line through Unix times, or a polynomial far from 0."""
    if rng.random() < 0.5:
        degree, start = 1, 1_700_000_000 * [1, 1000][between(rng, 0, 1)]
    else:
        degree, start = between(rng, 3, 6), 30
    A, rows = [], []
    for step in sorted(rng.choice(40, degree + between(rng, 2, 3), replace=False).tolist()):
        powers = [(start + step) ** k for k in range(degree + 1)]
        value = 3 * step + between(rng, -50, 50)
        A += [[*powers, -1], [*powers, 1]]
        rows += [(-inf, value), (value, inf)]
    return Case([0] * (degree + 1) + [1], A, rows, [(-inf, inf)] * (degree + 2))


def unix_times(rng):
    """Jobs in a row, in seconds or milliseconds since 1970. Minimise their lateness."""
    count, now = between(rng, 1, 3), 1_700_000_000 * [1, 1000][between(rng, 0, 1)]
    n = 2 * count
    A = [line(n, {k: 1, count + k: -1}) for k in range(count)]
    rows = [(-inf, now + between(rng, 0, 300)) for _ in range(count)]
    A += [line(n, {k + 1: 1, k: -1}) for k in range(count - 1)]
    rows += [(between(rng, 1, 120), inf) for _ in range(count - 1)]
    cols = [(now + between(rng, 0, 200), inf) for _ in range(count)]
    cols += [(0, [inf, 60][rng.random() < 0.2]) for _ in range(count)]
    return Case([0] * count + between(rng, 1, 5, count), A, rows, cols)


def flux(rng):
    """Growth needs a trace of something that a loop cannot make, and that may be supplied."""
    trace, cap = power(rng, -11, -5), power(rng, 2, 6)
    supply = trace * Fraction(between(rng, 0, 3) * between(rng, 0, 1), 4)
    A = [[-between(rng, 1, 10), 1, 0, 0, 0], [-trace, 0, 1, -1, 1], [0, 0, -1, 1, 0]]
    loop = (-cap * between(rng, 0, 1), cap)
    return Case(
        [1, 0, 0, 0, 0], A, [(0, 0)] * 3, [(0, cap), (0, 10), loop, loop, (0, supply)], True
    )


def growth(rng):
    """Wealth grows in each period, and some must be spent. It is best to spend the rest last."""
    periods, rate = between(rng, 10, 60), Fraction(str(rng.choice([1.05, 1.5, 2, 3])))
    n, wealth = 2 * periods + 1, Fraction(100)
    A = [line(n, {k + 1: 1, k: -rate, periods + 1 + k: 1}) for k in range(periods)]
    for _ in range(periods):
        wealth = rate * wealth - 1
    cols = [(100, 100)] + [(0, inf)] * periods + [(1, inf)] * periods
    rows = [([0, -inf][between(rng, 0, 1)], 0)] * periods
    return Case(
        [0] * (periods + 1) + [1] * periods,
        A,
        rows,
        cols,
        True,
        known=("optimal", wealth + periods),
    )


def stock(rng):
    """A stock shrinks in each period, and what is left at the end may have to meet a demand."""
    periods, share = between(rng, 10, 80), Fraction(str(rng.choice([0.5, 0.7, 0.9])))
    A = [line(periods + 1, {k + 1: 1, k: -share}) for k in range(periods)]
    if rng.random() < 0.5:
        cols, known = [(0, 100)] + [(0, inf)] * periods, 100 * share**periods
        return Case(
            line(periods + 1, {periods: 1}),
            A,
            [(-inf, 0)] * periods,
            cols,
            True,
            known=("optimal", known),
        )
    cols, known = [(0, inf)] * periods + [(5, inf)], 5 / share**periods
    return Case(line(periods + 1, {0: 1}), A, [(0, 0)] * periods, cols, known=("optimal", known))


def patient(rng):
    """A decision process whose discount is nearly 1."""
    states, discount = between(rng, 2, 4), 1 - power(rng, -12, -4)
    A, rows = [], []
    for state in [*range(states)] * 2:
        row, first = line(states, {state: 1}), Fraction(between(rng, 0, 4), 4)
        for chance in (first, 1 - first):
            row[between(rng, 0, states - 1)] -= discount * chance
        A.append(row)
        rows.append((between(rng, -3, 9), inf))
    return Case([1] * states, A, rows, [(-inf, inf)] * states)


def barely(rng):
    """Supply and demand differ by a hair, in either direction."""
    sources, sinks, scale = between(rng, 1, 3), 2, power(rng, 0, 9)
    n, demands = sources * sinks, [scale * d for d in between(rng, 10, 30, sinks)]
    supplies = [scale * s for s in between(rng, 1, 6, sources - 1)]
    supplies.append(
        sum(demands) - sum(supplies) + scale * power(rng, -10, -5) * between(rng, -2, 2)
    )
    A = [line(n, {s * sinks + k: 1 for k in range(sinks)}) for s in range(sources)]
    A += [line(n, {s * sinks + k: 1 for s in range(sources)}) for k in range(sinks)]
    rows = [(-inf, supply) for supply in supplies] + [(demand, inf) for demand in demands]
    return Case(between(rng, 1, 9, n), A, rows, [(0, inf)] * n)


def zero_optimum(rng):
    """The least absolute error of data that fit exactly."""
    unknowns, scale = between(rng, 1, 3), power(rng, -4, 6)
    count = unknowns + between(rng, 0, 2)
    truth = [scale * Fraction(v, 10) for v in between(rng, -99, 99, unknowns)]
    A, rows = [], []
    for k in range(count):
        data = [Fraction(v, 10) for v in between(rng, -30, 30, unknowns)]
        A.append(data + line(2 * count, {k: 1, count + k: -1}))
        rows.append((sum(a * v for a, v in zip(data, truth, strict=True)),) * 2)
    cols = [(-inf, inf)] * unknowns + [(0, inf)] * (2 * count)
    return Case([0] * unknowns + [1] * (2 * count), A, rows, cols, known=("optimal", 0))


def almost_infinite(rng):
    lp, far = exact.integer_lp(rng), int(power(rng, 10, 15))
    rows, cols = (
        np.clip(np.column_stack(bounds), -far, far).astype(int).tolist()
        for bounds in ((lp.row_lower, lp.row_upper), (lp.col_lower, lp.col_upper))
    )
    return Case(
        lp.c.astype(int).tolist(), lp.A.toarray().astype(int).tolist(), rows, cols, lp.maximize
    )


KINDS = (
    penalties,
    facilities,
    jobs,
    budgets,
    chebyshev,
    trends,
    unix_times,
    flux,
    growth,
    stock,
    patient,
    barely,
    zero_optimum,
    almost_infinite,
)


def copied(lp, copies):
    vectors = (np.tile(v, copies) for v in (lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper))
    integers = None if lp.integrality is None else np.tile(lp.integrality, copies)
    A = sparse.block_diag([lp.A] * copies)
    return crlp.LinearProgram(
        np.tile(lp.c, copies), A, *vectors, lp.maximize, copies * lp.offset, integrality=integers
    )


def flipped(lp, rng):
    """Some rows and columns negated, and the objective with its sense."""
    r, s = (rng.choice([-1.0, 1.0], size) for size in lp.A.shape)
    rows = np.sort([lp.row_lower * r, lp.row_upper * r], axis=0)
    cols = np.sort([lp.col_lower * s, lp.col_upper * s], axis=0)
    A = r[:, None] * lp.A.toarray() * s
    return crlp.LinearProgram(
        -lp.c * s, A, *rows, *cols, not lp.maximize, -lp.offset, integrality=lp.integrality
    )
