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
    """With "yes", `forward @ x` maps feasible and optimal points of the first model to such points
    of the second, and `backward` does the reverse. They are the M¹ and M² of Theorem 7.2."""

    answer: Answer
    forward: LinearOperator | None = None
    backward: LinearOperator | None = None

    def __bool__(self) -> bool:
        return self.answer == "yes"


def partition_equivalent(A: Matrix, B: Matrix) -> Answer:
    """The answer "yes" if the iterated core factors are isomorphic, and otherwise "not shown".

    Equivalent matrices can have different iterated core factors (Example 6.4), and whether
    equivalence can be decided at all is open. So the answer is never "no".

    >>> partition_equivalent([[1, 1], [1, 1]], [[2]])
    'yes'
    """
    # Refinement tells all rows and columns of an iterated core factor apart, so a balanced joint
    # partition of two of them is an isomorphism.
    shown = fractionally_isomorphic(iterated_core_factor(A), iterated_core_factor(B))
    return "yes" if shown else "not shown"


def equivalence_maps(first: LinearProgram, second: LinearProgram) -> Equivalence:
    """The maps of Theorem 7.2, if the two models' iterated core factors are isomorphic.

    Maximising c counts as minimising -c, and offsets play no part.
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
