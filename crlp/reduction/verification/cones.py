"""The conditions on cones. A folded cone of a single row is a linear row, after all the others."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, stacked
from crlp.model import ConvexProgram
from crlp.reduction.maps import Axis, Reduction
from crlp.reduction.verification.equality import (
    EQUAL,
    Conditions,
    Shifted,
    keeps_column_sums,
    keeps_row_sums,
)

_SPLIT_ERROR = 1e-8  # relative to the largest entry, since splitting a block is numerical


@dataclass(frozen=True)
class _Classes:
    """Of the rows of the original's cones."""

    axis: Axis
    signs: Floats
    firsts: sparse.csr_array  # takes the values of the rows to those of their classes
    folded: sparse.csr_array  # takes those to the values of the folded cones
    A: sparse.csr_array  # the coefficients of the classes, over the folded variables

    @staticmethod
    def of(reduction: Reduction[ConvexProgram]) -> "_Classes":
        assert reduction.cone_map is not None
        axis, totals = reduction.cone_map.axis, reduction.cone_map.totals
        signs = np.sign(axis.weights)
        classes, places = np.unique(axis.classes, return_index=True)
        entries = signs[places], (np.maximum(classes, 0), places)
        firsts = sparse.csr_array(entries, shape=(totals.shape[0], len(signs)))
        A = reduction.col_axis.summed(firsts @ reduction.original.cones.A, reduction.lp.num_cols)
        return _Classes(axis, signs, firsts, totals.T.tocsr()[reduction.row_axis.count :], A)

    def copy_out(self, values: Floats) -> Floats:
        return self.signs * self.axis.copy_out(values)


def cone_conditions(fold: Reduction[ConvexProgram]) -> Conditions:
    classes = _Classes.of(fold)
    yield from _value_conditions(fold, classes)
    yield from _averaging_conditions(fold, classes)


def _value_conditions(reduction: Reduction[ConvexProgram], classes: _Classes) -> Conditions:
    """At a lifted point the rows of a class have one value, and the folded cones are made of it."""
    cones = reduction.original.cones
    at_shift = Shifted.of(cones.A, -reduction.shift)
    A, b = classes.A, classes.firsts @ (cones.b - at_shift.values)
    yield "a constant of a cone", bool(at_shift.gives(cones.b, classes.copy_out(b)).all())
    yield (
        "a row of a cone",
        keeps_row_sums(cones.A, A, classes.axis, classes.signs, reduction.col_axis),
    )

    lp, folded_cones, first = reduction.lp.lp, reduction.lp.cones, reduction.row_axis.count
    folded_A = stacked([lp.A[first:], folded_cones.A])
    folded_b = np.append(-lp.row_lower[first:], folded_cones.b)
    sizes = abs(classes.folded)
    excess = abs(folded_A - classes.folded @ A) - EQUAL * (sizes @ abs(A))
    allowed = sizes @ (EQUAL * np.abs(b) + abs(classes.firsts) @ at_shift.rounding)
    keeps_constants = (np.abs(folded_b - classes.folded @ b) <= allowed).all()
    is_one_sided = (lp.row_upper[first:] == np.inf).all()
    yield "a folded cone", bool((excess.data <= 0).all() and keeps_constants and is_one_sided)


def _averaging_conditions(fold: Reduction[ConvexProgram], classes: _Classes) -> Conditions:
    """Projecting averages the rows of each class, and that keeps a point in the cones.

    It does if a point that is constant on the classes has such a `probe` too. The folded cones say
    the same of these points if the map to them keeps probes and loses no class. Both are identities
    of polynomials, so one random point shows whether they hold.
    """
    cones = fold.original.cones
    yield "a column of a cone", keeps_column_sums(cones.A, classes.A, classes.axis, fold.col_axis)

    values = np.random.default_rng(0).standard_normal(classes.A.shape[0])
    probe = cones.probe(classes.copy_out(values))
    probe_of_classes = classes.firsts @ probe
    yield "the shape of a cone", _are_near(probe, classes.copy_out(probe_of_classes))

    single_rows = fold.lp.num_rows - fold.row_axis.count
    of_rows, of_cones = np.split(classes.folded @ values, [single_rows])
    folded_probe = np.append(of_rows**2, fold.lp.cones.probe(of_cones))
    keeps_probes = _are_near(folded_probe, classes.folded @ probe_of_classes)
    is_lost = (classes.folded.count_nonzero(axis=0) == 0) & (probe_of_classes != 0)
    yield "the shape of a folded cone", keeps_probes and not is_lost.any()


def _are_near(first: Floats, second: Floats) -> bool:
    largest = np.abs(first).max(initial=0.0)
    return bool(np.abs(first - second).max(initial=0.0) <= _SPLIT_ERROR * largest)
