"""Everyday problems of CVXPY that need exponential or power cones.

Each takes a random generator and a length n, and has data in units that the generator draws.
"""

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.random import Generator
from scipy import linalg

from crlp.arrays import Floats


def _unit(rng: Generator, least: float, most: float) -> float:
    return float(10 ** rng.uniform(least, most))


def _features(rng: Generator, n: int) -> Floats:
    return rng.normal(size=(4 * n, max(n // 4, 2)))


def logistic_regression(rng: Generator, n: int) -> Any:
    X = _features(rng, n)
    labels = np.sign(X @ rng.normal(size=X.shape[1]) + rng.normal(size=len(X)))
    X, w = X * _unit(rng, -1, 2), cp.Variable(X.shape[1])
    penalty = cp.norm1(w) if rng.random() < 0.5 else cp.sum_squares(w)
    loss = cp.sum(cp.logistic(-cp.multiply(labels, X @ w)))
    return cp.Problem(cp.Minimize(loss / rng.choice([1, len(X)]) + _unit(rng, -3, 0) * penalty))


def softmax_regression(rng: Generator, n: int) -> Any:
    X = _features(rng, n)[: 2 * n]
    chosen, W = np.eye(3)[rng.integers(3, size=len(X))], cp.Variable((X.shape[1], 3))
    loss = cp.sum(cp.log_sum_exp(X @ W, axis=1)) - cp.sum(cp.multiply(chosen, X @ W))
    return cp.Problem(cp.Minimize(loss + _unit(rng, -2, 1) * cp.sum_squares(W)))


def poisson_regression(rng: Generator, n: int) -> Any:
    X = _features(rng, n)
    means = _unit(rng, 0, 3) * np.exp(X @ rng.normal(size=X.shape[1]) / np.sqrt(X.shape[1]))
    rates = X @ cp.Variable(X.shape[1]) + cp.Variable()
    return cp.Problem(cp.Maximize(rng.poisson(means) @ rates - cp.sum(cp.exp(rates))))


def geometric_program(rng: Generator, n: int) -> Any:
    """The least power at which each of some links is heard above the others."""
    n = min(n, 12)
    gains, power, noise = (
        rng.uniform(0.01, 1, (n, n)) / n,
        cp.Variable(n, pos=True),
        _unit(rng, -6, 0),
    )
    heard = [(noise + gains[k] @ power) / power[k] <= 1 for k in range(n)]
    return cp.Problem(cp.Minimize(cp.sum(power)), heard)


def channel_capacity(rng: Generator, n: int) -> Any:
    channel, p = rng.dirichlet(np.full(n, _unit(rng, -1, 0.5)), n).T, cp.Variable(n)
    noise = cp.sum(cp.entr(channel), axis=0).value
    information = cp.sum(cp.entr(channel @ p)) - noise @ p
    return cp.Problem(cp.Maximize(information / np.log(2)), [cp.sum(p) == 1, p >= 0])


def kelly_betting(rng: Generator, n: int) -> Any:
    returns = np.exp(rng.normal(0, _unit(rng, -2, 0), (2 * n, max(n // 2, 2))))
    returns[:, 0], odds = 1, rng.dirichlet(np.ones(2 * n))
    bets = cp.Variable(returns.shape[1], nonneg=True)
    growth, rules = cp.log(returns @ bets), [cp.sum(bets) == 1]
    if rng.random() < 0.5:  # a limit on the risk of a drawdown
        rules.append(cp.log_sum_exp(np.log(odds) - rng.uniform(1, 7) * growth) <= 0)
    return cp.Problem(cp.Maximize(odds @ growth), rules)


def p_norm_fit(rng: Generator, n: int) -> Any:
    X = _features(rng, n)
    errors = X @ cp.Variable(X.shape[1]) - _unit(rng, -2, 3) * rng.normal(size=len(X))
    return cp.Problem(cp.Minimize(cp.pnorm(errors, rng.uniform(1.1, 6), approx=False)))


def market_impact(rng: Generator, n: int) -> Any:
    w, factors = cp.Variable(n, nonneg=True), rng.normal(0, 0.1, (3, n))
    impact = _unit(rng, -3, 0) * cp.sum(cp.power(cp.abs(w - 1 / n), 1.5, approx=False))
    gain = rng.normal(0.05, 0.03, n) @ w - cp.sum_squares(factors @ w) - impact
    return cp.Problem(cp.Maximize(gain), [cp.sum(w) == 1])


def cobb_douglas(rng: Generator, n: int) -> Any:
    goods = cp.Variable(n := min(n, 30))
    utility = cp.geo_mean(goods, list(rng.integers(1, 9, n)), approx=False)
    return cp.Problem(cp.Maximize(utility), [rng.uniform(1, 9, n) @ goods <= _unit(rng, 0, 4)])


def maximum_entropy(rng: Generator, n: int) -> Any:
    """A mean that no outcome reaches makes it infeasible."""
    p, outcomes = cp.Variable(4 * n), rng.normal(size=(3, 4 * n))
    means = outcomes @ rng.dirichlet(np.full(4 * n, _unit(rng, -1, 1))) + 9 * (rng.random() < 0.2)
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, outcomes @ p == means])


def entropic_transport(rng: Generator, n: int) -> Any:
    n = max(n // 3, 3)
    (a, b), plan = rng.dirichlet(np.ones(n), 2), cp.Variable((n, n))
    divergence = rng.choice([cp.kl_div, cp.rel_entr])(plan, np.outer(a, b))
    cost = cp.sum(cp.multiply(rng.random((n, n)), plan)) + _unit(rng, -2, 0) * cp.sum(divergence)
    return cp.Problem(cp.Minimize(cost), [cp.sum(plan, axis=1) == a, cp.sum(plan, axis=0) == b])


def water_filling(rng: Generator, n: int) -> Any:
    power = cp.Variable(n, nonneg=True)
    rate = cp.sum(cp.log1p(cp.multiply(rng.exponential(_unit(rng, -1, 2), n), power)))
    return cp.Problem(cp.Maximize(rate), [cp.sum(power) <= _unit(rng, -1, 3)])


def fisher_market(rng: Generator, n: int) -> Any:
    n = max(n // 3, 3)
    shares = cp.Variable((n, n), nonneg=True)
    utilities = cp.sum(cp.multiply(rng.random((n, n)), shares), axis=1)
    welfare = _unit(rng, 0, 4) * rng.random(n) @ cp.log(utilities)
    return cp.Problem(cp.Maximize(welfare), [cp.sum(shares, axis=0) <= _unit(rng, 0.5, 3)])


def design_of_experiments(rng: Generator, n: int) -> Any:
    tests, shares = rng.normal(size=(4, n + 4)) * _unit(rng, -1, 1), cp.Variable(n + 4, nonneg=True)
    volume = cp.log_det(tests @ cp.diag(shares) @ tests.T)
    return cp.Problem(cp.Maximize(volume), [cp.sum(shares) == 1])


def budget_of_exponentials(rng: Generator, n: int) -> Any:
    """It is infeasible if the budget is too small, and unbounded without the lower bounds."""
    x, kind = cp.Variable(n), rng.integers(3)
    spent = cp.sum(cp.xexp(cp.pos(x)) + 1) if rng.random() < 0.3 else cp.sum(cp.exp(x))
    rules = [spent <= n * (0.5 if kind == 0 else _unit(rng, 0.2, 3)), x >= 0]
    return cp.Problem(
        cp.Maximize(rng.normal(size=n) @ x - 3 * x[0]), rules[: 1 if kind == 1 else 2]
    )


def ring_of_links(rng: Generator, n: int) -> Any:
    """Fair rates on a ring. It folds, since all links but one are alike."""
    routes, rates = linalg.circulant(np.arange(n) < 3), cp.Variable(n)
    capacity = _unit(rng, -1, 3) * (1 + rng.integers(2) * np.eye(n)[0])
    fairness = cp.log(rates) if rng.random() < 0.5 else cp.power(rates, 0.3, approx=False)
    spread = cp.pnorm(rates - rates[np.roll(np.arange(n), 1)], 3, approx=False)
    return cp.Problem(cp.Maximize(cp.sum(fairness) - spread / 10), [routes @ rates <= capacity])


KINDS: tuple[Callable[[Generator, int], Any], ...] = (
    *(logistic_regression, softmax_regression, poisson_regression, geometric_program),
    *(channel_capacity, kelly_betting, p_norm_fit, market_impact, cobb_douglas, maximum_entropy),
    *(entropic_transport, water_filling, fisher_market, design_of_experiments),
    *(budget_of_exponentials, ring_of_links),
)


def everyday_problem(seed: int) -> Any:
    rng = np.random.default_rng(seed)
    return KINDS[seed % len(KINDS)](rng, int(rng.integers(4, 60)))


def courses(students: int, count: int) -> Any:
    """The most entropy of who takes which course and passes it, given only some totals."""
    absent, fails, passes = (cp.Variable((students, count)) for _ in range(3))
    takes, is_keen = fails + passes, np.arange(students) < students // 5
    totals = [
        absent + takes == 1,
        cp.sum(takes, axis=1) == np.where(is_keen, 0.4, 0.2) * count,
        cp.sum(passes, axis=0) >= 0.8 * cp.sum(takes, axis=0),
        cp.sum(takes[:, 0]) <= students / 10,
    ]
    entropy = sum(cp.sum(cp.entr(each)) for each in (absent, fails, passes))
    return cp.Problem(cp.Maximize(entropy), totals)
