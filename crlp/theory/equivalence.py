"""Partition equivalence (Section 6.2), where iterated core factors can show it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from crlp.arrays import Matrix, classify
from crlp.model import LinearProgram
from crlp.partition import refine
from crlp.reduction import Reduction, reduce
from crlp.theory.factors import iterated_core_factor, partition_matrix
from crlp.theory.fractional import fractionally_isomorphic

Answer: TypeAlias = Literal["yes", "not shown"]


@dataclass(frozen=True)
class Equivalence:
    """The result of `equivalence_maps`. It is true if the answer is "yes".

    Attributes:
        answer: "yes" or "not shown".
        forward: with "yes", `forward @ x` maps feasible and optimal points of the first model to
            such points of the second. It is the M¹ of Theorem 7.2.
        backward: the same from the second model to the first, which is M².

    Examples:
        >>> from crlp import LinearProgram, theory
        >>> theory.equivalence_maps(LinearProgram([1]), LinearProgram([2]))
        Equivalence(answer='not shown', forward=None, backward=None)
    """

    answer: Answer
    forward: LinearOperator | None = None
    backward: LinearOperator | None = None

    def __bool__(self) -> bool:
        return self.answer == "yes"


def partition_equivalent(A: Matrix, B: Matrix) -> Answer:
    """Try to show that a chain of factors links two matrices (Section 6.2).

    Args:
        A: a dense or sparse matrix.
        B: another, of any shape.

    Returns:
        "yes" if their iterated core factors are isomorphic, and otherwise "not shown". It is never
        "no": equivalent matrices can have different iterated core factors (Example 6.4), and
        whether equivalence can be decided at all is open.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> from crlp import theory
        >>> theory.partition_equivalent([[1, 1], [1, 1]], [[2]])
        'yes'
    """
    # Refinement tells all rows and columns of an iterated core factor apart, so a balanced joint
    # partition of two of them is an isomorphism.
    shown = fractionally_isomorphic(iterated_core_factor(A), iterated_core_factor(B))
    return "yes" if shown else "not shown"


def equivalence_maps(first: LinearProgram, second: LinearProgram) -> Equivalence:
    """Find linear maps between the solutions of two linear programs (Theorem 7.2).

    Maximising c counts as minimising -c, and the objectives' constants play no part.

    Args:
        first: a `crlp.LinearProgram`.
        second: another, of any shape.

    Returns:
        An `Equivalence`. It has the maps if the iterated core factors are isomorphic.

    Raises:
        TypeError: an argument is no model.

    Examples:
        >>> import numpy as np
        >>> from crlp import LinearProgram, theory
        >>> two = LinearProgram([3, 3], [[1, 1]], row_lower=4)
        >>> one = LinearProgram([6], [[2]], row_lower=4)
        >>> theory.equivalence_maps(two, one).forward @ np.array([1, 3])
        array([2.])
    """
    there, back = reduce(first, iterate=True), reduce(second, iterate=True)
    one, two = there.lp, back.lp

    def both(*names: str) -> list[np.ndarray]:
        return [np.concatenate([getattr(one, name), getattr(two, name)]) for name in names]

    costs = np.concatenate([-lp.c if lp.maximize else lp.c for lp in (one, two)])
    joint = refine(
        sparse.block_diag([one.A, two.A]),
        classify(*both("row_lower", "row_upper")),
        classify(costs, *both("col_lower", "col_upper")),
    )
    if not joint.shape == one.A.shape == two.A.shape:
        return Equivalence("not shown")
    members = partition_matrix(joint.cols)
    Y = members[: one.num_cols] @ members[one.num_cols :].T
    return Equivalence("yes", _map(there, back, Y.T), _map(back, there, Y))


def _map(source: Reduction, target: Reduction, matching: sparse.sparray) -> LinearOperator:
    projection = source.D.T @ sparse.diags_array(source.col_axis.weights)
    return aslinearoperator(target.D @ matching) @ aslinearoperator(projection)
