"""MAP and marginal inference in Markov logic networks, by the local-polytope relaxation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from crlp.cones import Exponential
from crlp.instances.graphs import Size, numbered
from crlp.instances.incidence import Table, check_room, incidence
from crlp.model import ConvexProgram, LinearProgram

BRUTE_FORCE_PEOPLE = 20


@dataclass(frozen=True)
class Formula:
    """A weighted formula with its groundings."""

    weight: float
    holds: Callable[..., NDArray[np.bool_]]  # of one truth value for each atom
    atoms: Table  # one row for each grounding that the evidence leaves open
    settled: int = 0  # groundings that the evidence already satisfies


def map_lp(atoms: int, formulas: Sequence[Formula]) -> LinearProgram:
    """Maximise the weight of the satisfied groundings over the local polytope.

    The variables are a distribution over false and true for each atom, and one over the truth
    table of each grounding. The rows make each grounding's marginals those of its atoms.
    """
    check_room(0, 0, sum(f.atoms.size * (2 + 2 ** f.atoms.shape[1]) for f in formulas))
    costs = [np.zeros(2 * atoms)]
    of_atoms, of_groundings = [incidence(np.arange(2 * atoms).reshape(-1, 2), 2 * atoms)], []
    for formula in formulas:
        count, arity = formula.atoms.shape
        table = np.arange(2**arity) >> np.arange(arity)[:, None] & 1
        costs.append(np.tile(formula.weight * formula.holds(*table.astype(bool)), count))
        marginals = (table[:, None, :] == np.arange(2)[:, None]).reshape(2 * arity, -1)
        of_groundings.append(sparse.kron(sparse.eye_array(count), marginals * 1.0, format="csr"))
        states = 2 * formula.atoms[:, :, None] + np.arange(2)
        of_atoms.append(-incidence(states.reshape(-1, 1), 2 * atoms))
    right = sparse.block_diag([sparse.csr_array((atoms, 0)), *of_groundings], format="csr")
    A = sparse.hstack([sparse.vstack(of_atoms, format="csr"), right], format="csr")
    sides = np.arange(A.shape[0]) < atoms
    offset = sum(formula.weight * formula.settled for formula in formulas)
    return LinearProgram(np.concatenate(costs), A, sides, sides, maximize=True, offset=offset)


def check_smokers(graph: Size) -> None:
    groundings = graph.vertices + 2 * graph.edges
    check_room(4 * groundings, 4 * groundings, 12 * groundings)


def _friendships(edges: ArrayLike) -> tuple[int, Table]:
    """The number of people, and each ordered pair of distinct friends."""
    people, ends = numbered(edges, check_smokers)
    x, y = ends.T
    keys = np.unique(np.concatenate([x * people + y, y * people + x])[np.tile(x != y, 2)])
    return people, np.column_stack(np.divmod(keys, people))


def friends_and_smokers(
    edges: ArrayLike, cancer_weight: float = 1.5, friends_weight: float = 1.1
) -> LinearProgram:
    """Build the search for the likeliest world of the friends-and-smokers Markov logic network.

    A *world* says who smokes and who has cancer. Its score adds up the weights of two rules, once
    for each person, or ordered pair, for whom they hold; each such case is a *grounding*. This is
    the usual linear relaxation (the local polytope) of finding the best score (MAP inference).
    Pairs who are no friends always satisfy the second rule, and give the objective's constant.

    Args:
        edges: the pairs of friends, by any labels. People are numbered in the sorted order of
            those.
        cancer_weight: that of Smokes(x) ⇒ Cancer(x). Default 1.5.
        friends_weight: that of Friends(x, y) ⇒ (Smokes(x) ⇔ Smokes(y)). Default 1.1.

    Returns:
        A `crlp.LinearProgram`. Columns 2 k and 2 k + 1 say that person k does not smoke, and does.
        Such pairs for cancer follow, and then four columns for each other grounding.

    Raises:
        ValueError: the edges are no pairs.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> crlp.instances.friends_and_smokers([("Ann", "Bo")])
        <LinearProgram: maximise over 24 columns, 20 rows, 56 nonzeros>
    """
    people, friends = _friendships(edges)
    smokes = np.arange(people)  # the atom Cancer(x) has the number people + x
    formulas = [
        Formula(cancer_weight, lambda s, c: ~s | c, np.column_stack([smokes, people + smokes])),
        Formula(friends_weight, np.equal, friends, settled=people**2 - len(friends)),
    ]
    return map_lp(2 * people, formulas)


def smokers_with_entropy(
    edges: ArrayLike, cancer_weight: float = 1.5, friends_weight: float = 1.1
) -> ConvexProgram:
    """Build marginal inference in the friends-and-smokers network: how likely is each atom?

    It is `friends_and_smokers` with a concave bound on the entropy added to the objective. So its
    optimum bounds the logarithm of the partition function from above, and its point estimates the
    marginal probabilities. Both are exact for two people.

    Args:
        edges: the pairs of friends, by any labels. People are numbered in the sorted order of
            those.
        cancer_weight: that of Smokes(x) ⇒ Cancer(x). Default 1.5.
        friends_weight: that of Friends(x, y) ⇒ (Smokes(x) ⇔ Smokes(y)). Default 1.1.

    Returns:
        A `crlp.ConvexProgram` with exponential cones. Of n people, column 2 k + 1 is the
        probability that person k smokes, and column 2 (n + k) + 1 that they have cancer.

    Raises:
        ValueError: the edges are no pairs.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Notes:
        Put the people in a random order. The entropy is at most the sum, over all people, of that
        of their smoking given their earliest friend's, or given nothing if they come first
        themselves; and of that of their cancer given their smoking. The bound is the mean of this.

    Examples:
        >>> import crlp
        >>> s = crlp.solve(crlp.instances.smokers_with_entropy([("Ann", "Bo")]))
        >>> round(float(s.x[1]), 3)
        0.293
    """
    pairs = list(edges) if isinstance(edges, Iterator) else edges
    lp = friends_and_smokers(pairs, cancer_weight, friends_weight)
    people, friends = _friendships(pairs)
    check_room(3 * lp.num_cols, 2 * lp.num_cols, 3 * lp.num_cols)
    person, other = friends.T
    share = 1 / (1 + np.bincount(person, minlength=people))

    # Each term is -p log(p / q). A grounding's state has its first atom in the lowest bit.
    states = np.arange(4)
    p = np.append(np.arange(2 * people), np.arange(4 * people, lp.num_cols))
    q_of_cancer = 2 * np.arange(people)[:, None] + states % 2
    q_of_friends = 2 * other[:, None] + states // 2
    q = np.append(q_of_cancer, q_of_friends)
    weights = np.concatenate([share.repeat(2), np.ones(4 * people), share[person].repeat(4)])

    # Its cone is (t, p, q), with 1 for q in the first terms, which have no condition.
    terms, width = np.arange(len(p)), lp.num_cols + len(p)
    rows = np.concatenate([3 * terms, 3 * terms + 1, 3 * terms[2 * people :] + 2])
    cols = np.concatenate([lp.num_cols + terms, p, q])
    A = sparse.csr_array((np.ones(len(rows)), (rows, cols)), shape=(3 * len(p), width))
    cones = Exponential(A, 1.0 * (np.diff(A.indptr) == 0))
    wider = LinearProgram(
        np.append(lp.c, weights),
        sparse.hstack([lp.A, sparse.csr_array((lp.num_rows, len(p)))]),
        lp.row_lower,
        lp.row_upper,
        col_lower=-np.inf,  # the cones and the rows keep each probability from being negative
        maximize=True,
        offset=lp.offset,
    )
    return ConvexProgram(wider, cones=[cones])


def brute_force(
    edges: ArrayLike, cancer_weight: float = 1.5, friends_weight: float = 1.1
) -> float | None:
    """The MAP value, by trying every set of smokers; None if there are too many people."""
    people, friends = _friendships(edges)
    if people > BRUTE_FORCE_PEOPLE:
        return None
    smokes = (np.arange(2**people) >> np.arange(people)[:, None] & 1).astype(bool)
    # A smoker's Cancer atom is chosen to suit the weight; for the others the formula holds.
    weight = np.where(smokes, max(cancer_weight, 0.0), cancer_weight).sum(axis=0)
    broken = sum(smokes[x] != smokes[y] for x, y in friends)
    return float((weight + friends_weight * (people**2 - broken)).max())
