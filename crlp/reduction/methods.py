"""Chooses the source of the partition and builds the chain."""

import functools
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from crlp.model import ConvexProgram, LinearProgram, expect_doubles, expect_model, linear_part
from crlp.partition import orbits
from crlp.partition.classes import Source
from crlp.partition.refinement import refine_csr
from crlp.reduction.centring import REACHES
from crlp.reduction.convex import fold_convex
from crlp.reduction.fold import fold, partition_of
from crlp.reduction.maps import Reduction
from crlp.reduction.scaled import scaled_fold
from crlp.reduction.verification import is_verified

METHODS = ("refinement", "orbits", "none")

_Model = TypeVar("_Model", LinearProgram, ConvexProgram)


def reduce(
    lp: _Model,
    method: str = "refinement",
    *,
    iterate: bool = False,
    scaled: bool = False,
    engine: str = "nauty",
    threads: int | None = None,
) -> Reduction[_Model]:
    """Fold a model into an equivalent one, with one row and one column for each class.

    A *class* is a group of rows, or of columns, that no solver could tell apart. This carries out
    the paper's Reduction Lemma 7.1. Each integer variable stays a class of its own, so that the
    models are still equivalent.

    Args:
        lp: a `LinearProgram`, or a `ConvexProgram`, whose classes must also suit Q and the cones.
        method: how the classes are found. The default, "refinement", is colour refinement (the
            paper's Cr). "orbits" merges only what a symmetry of the model exchanges (Sr), and
            "none" merges nothing (N).
        iterate: fold the folded model again, until nothing changes. Default False.
        scaled: also merge rows that differ by a factor, and variables that are negated or
            complemented (x becomes lower + upper - x). Default False. The result is verified
            against the numbers of `lp`, and is never larger than without it.
        engine: the library that finds orbits. The default is "nauty", from the extra of that name;
            "bliss" is usually much faster.
        threads: how many threads may work. The default is the environment variable CRLP_THREADS, or
            else the number of processors, up to 8. The result does not depend on it.

    Returns:
        A `Reduction`. Its `lp` is the folded model, of the same kind as the given one, and its
        `lift` carries an answer back.

    Raises:
        TypeError: `lp` is no model.
        ValueError: the method, or its engine, is unknown; or `lp` has a number beyond 1e308.
        MemoryError: the orbits, or a semidefinite block, would not fit in memory.

    Examples:
        >>> import crlp
        >>> lp = crlp.LinearProgram([3, 3], [[1, 1]], row_upper=4, col_upper=3, maximize=True)
        >>> r = crlp.reduce(lp)
        >>> r.lp.c, r.lp.A.toarray(), r.lift([2.0])
        (array([6.]), array([[2.]]), array([2., 2.]))
    """
    if not isinstance(lp, ConvexProgram):
        expect_model(lp)
    expect_doubles(linear_part(lp))
    if (source := source_for(method, engine, threads)) is None:
        return Reduction.identity(lp)
    plain = partial(_fold_once, source=source, scaled=False, by_signs=False)
    signed = partial(_fold_once, source=source, scaled=True, by_signs=method == "refinement")
    if not iterate:
        return signed(lp) if scaled else plain(lp)
    # A coarser first step can end in a larger model (Example 6.4), so both chains are followed.
    best = _until_stable(plain, lp)
    other = _until_stable(signed, lp) if scaled else best
    return other if is_smaller(other.shape, best.shape) else best


def _fold_once(model: Any, source: Source, scaled: bool, by_signs: bool) -> Reduction[Any]:
    if isinstance(model, ConvexProgram):
        return fold_convex(model, source, scaled)
    plain = fold(model, partition_of(model, source))
    for reach in REACHES if scaled else ():
        guess = scaled_fold(plain, source, by_signs, reach)
        if guess is plain or is_verified(guess):
            return guess
    return plain


def source_for(method: str, engine: str, threads: int | None) -> Source | None:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if method == "orbits":
        return partial(orbits, engine=engine, threads=threads)
    return None if method == "none" else partial(refine_csr, threads=threads)


def is_smaller(shape: tuple[int, int], than: tuple[int, int]) -> bool:
    """Fewer columns, or else fewer rows; but never more rows."""
    return shape[0] <= than[0] and shape[::-1] < than[::-1]


def _until_stable(step: Callable[[Any], Reduction[Any]], lp: _Model) -> Reduction[_Model]:
    """A later step sees only rounded sums, where 1e15 + 3 equals 1e15, so the chain is verified."""
    steps = [step(lp)]
    while steps[-1].lp is not steps[-1].original:
        steps.append(step(steps[-1].lp))
    steps.pop()  # which has changed nothing
    while len(steps) > 1 and not is_verified(*steps):
        steps.pop()
    return functools.reduce(Reduction.then, steps) if steps else Reduction.identity(lp)
