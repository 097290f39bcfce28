"""A convex program: a linear program with a quadratic objective, or with cones, or with both."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Matrix, canonical_csr, dot, freeze, sized_vector, stacked
from crlp.cones import Cone, Cones
from crlp.model.convexity import USUAL_SHARE, VOUCHED_SHARE, is_semidefinite
from crlp.model.linear import LinearProgram, expect_doubles, expect_model, minimising
from crlp.model.solution import Solution
from crlp.wording import counted


@dataclass(frozen=True, eq=False, init=False, repr=False)
class ConvexProgram:
    """A linear program with a quadratic objective, or with cones, or with both.

    It optimises the objective of `lp` plus `x @ Q @ x / 2`, under the constraints of `lp` and of
    each cone. `reduce`, `solve`, `check` and `write` take it in place of a linear program. The
    arguments become attributes of the same names, and cannot be changed.

    Args:
        lp: a `LinearProgram`, which gives the costs, the sense, the linear rows and the bounds.
        Q: a square matrix, dense or sparse. It must be positive semidefinite, or negative
            semidefinite if `lp` maximises. Its symmetric part is stored. The default, None, stands
            for zero.
        cones: further constraints, each a `SecondOrder`, `Semidefinite`, `Exponential` or `Power`.
            By default there are none.

    Attributes:
        num_rows: the number of linear rows.
        num_cols: the number of columns.
        size: rows, columns and nonzeros together, with those of Q and of the cones.

    Raises:
        ValueError: the objective is not convex, a shape does not fit, or `lp` has integer variables
            although there is a Q or a cone.
        TypeError: `lp` is no LinearProgram, or a cone is of another kind.

    Examples:
        >>> import crlp
        >>> lp = crlp.LinearProgram([-2, -2], [[1, 1]], row_upper=1)
        >>> crlp.ConvexProgram(lp, Q=[[2, 0], [0, 2]])
        <ConvexProgram: minimise over 2 columns, 1 row, 2 nonzeros, 2 in Q>
    """

    lp: LinearProgram
    Q: sparse.csr_array | None
    cones: Cones

    def __init__(self, lp: LinearProgram, Q: Matrix = None, cones: Iterable[Cone] = ()) -> None:
        self._validate(lp, Q, cones, USUAL_SHARE)

    def _validate(self, lp: LinearProgram, Q: Matrix, cones: Iterable[Cone], share: float) -> None:
        expect_model(lp)
        self._store(lp, _symmetric_part(Q, lp.num_cols), Cones.of(cones, lp.num_cols))
        if self.is_linear:
            return
        expect_doubles(lp)
        if lp.integrality is not None:
            part = "cones" if self.Q is None else "a quadratic objective"
            raise ValueError(f"crlp takes no integer variables together with {part}")
        if self.Q is not None and not is_semidefinite(-self.Q if lp.maximize else self.Q, share):
            needs = (
                "maximisation needs a negative" if lp.maximize else "minimisation needs a positive"
            )
            raise ValueError(f"the objective is not convex: a {needs} semidefinite Q")

    @classmethod
    def adopt(cls, lp: LinearProgram, Q: sparse.csr_array | None, cones: Cones) -> Self:
        """From parts that are already valid and that nobody else will change."""
        model = object.__new__(cls)
        model._store(lp, Q, cones)
        return model

    def _store(self, lp: LinearProgram, Q: sparse.csr_array | None, cones: Cones) -> None:
        if Q is not None:
            freeze(Q.data, Q.indices, Q.indptr)
        self.__dict__.update(lp=lp, Q=Q if Q is not None and Q.nnz else None, cones=cones)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._store(**state)

    def with_lp(self, lp: LinearProgram) -> Self:
        """The same Q and cones, with another linear part over the same columns."""
        return self.adopt(lp, self.Q, self.cones)

    def minimising(self) -> Self:
        """This model, or the minimisation of its negated objective."""
        if not self.lp.maximize:
            return self
        return self.adopt(minimising(self.lp), None if self.Q is None else -self.Q, self.cones)

    def quadratic_value(self, x: Floats) -> float:
        return 0.0 if self.Q is None else dot(x, self.Q @ x) / 2

    def duals(
        self, solution: Solution, of_rows: str, model: str = "model"
    ) -> tuple[Floats, Floats] | None:
        """The field `of_rows` of a solution, and its cones' duals in one vector.

        This is None if either is missing, unless the model has no such constraints.
        """
        y, z = getattr(solution, of_rows), solution.cone_duals
        is_missing = (y is None and self.num_rows > 0) or (z is None and len(self.cones) > 0)
        if is_missing:
            return None
        return (
            sized_vector(() if y is None else y, self.num_rows, of_rows, model),
            self.cones.flattened(() if z is None else z, model),
        )

    @property
    def is_linear(self) -> bool:
        return self.Q is None and not self.cones

    @property
    def hessian(self) -> sparse.csr_array:
        """`Q`, with the zero matrix in place of None."""
        return sparse.csr_array((self.num_cols, self.num_cols)) if self.Q is None else self.Q

    @property
    def num_rows(self) -> int:
        """The linear ones."""
        return self.lp.num_rows

    @property
    def num_cols(self) -> int:
        return self.lp.num_cols

    @property
    def size(self) -> int:
        """Rows, columns and nonzeros together, with those of Q and of the cones."""
        of_objective = 0 if self.Q is None else self.Q.nnz
        return self.lp.size + of_objective + len(self.cones.b) + self.cones.A.nnz

    def __repr__(self) -> str:
        lp = self.lp
        facts = [
            counted(lp.num_cols, "column"),
            counted(lp.num_rows, "row"),
            counted(lp.A.nnz, "nonzero"),
            "" if self.Q is None else f"{self.Q.nnz:,} in Q",
            self.cones.summary(),
        ]
        title = f" {lp.name!r}" if lp.name else ""
        sense = "maximise" if lp.maximize else "minimise"
        return f"<ConvexProgram{title}: {sense} over {', '.join(filter(None, facts))}>"


Model: TypeAlias = LinearProgram | ConvexProgram


def linear_part(model: Model) -> LinearProgram:
    return model.lp if isinstance(model, ConvexProgram) else model


def as_minimisation(model: Model) -> Any:
    return model.minimising() if isinstance(model, ConvexProgram) else minimising(model)


def all_rows(model: Model) -> LinearProgram:
    """The linear rows, and then the rows of the cones as A x + b = 0."""
    lp = linear_part(model)
    if not isinstance(model, ConvexProgram) or not model.cones:
        return lp
    sides = 0.0 - model.cones.b
    lower, upper = np.append(lp.row_lower, sides), np.append(lp.row_upper, sides)
    return lp.derive(A=stacked([lp.A, model.cones.A]), row_lower=lower, row_upper=upper)


def as_convex(model: Model) -> ConvexProgram:
    return model if isinstance(model, ConvexProgram) else ConvexProgram(model)


def model_of(
    lp: LinearProgram, Q: Matrix = None, cones: Iterable[Cone] = (), is_vouched: bool = False
) -> Model:
    """A ConvexProgram only if the parts need one. Q `is_vouched` for if CVXPY accepts it."""
    model = object.__new__(ConvexProgram)
    model._validate(lp, Q, cones, VOUCHED_SHARE if is_vouched else USUAL_SHARE)
    return lp if model.is_linear else model


def _symmetric_part(given: Matrix, order: int) -> sparse.csr_array | None:
    if given is None:
        return None
    try:
        Q = canonical_csr(given)
    except ValueError as error:
        raise type(error)(str(error).replace("A", "Q", 1)) from None
    if Q.shape != (order, order):
        raise ValueError(f"Q has shape {Q.shape}, but the model has {counted(order, 'column')}")
    transposed = Q.T.tocsr()
    parts = ("indptr", "indices", "data")
    is_symmetric = all(
        np.array_equal(getattr(Q, part), getattr(transposed, part)) for part in parts
    )
    return Q if is_symmetric else canonical_csr(Q / 2 + transposed / 2)
