# The compiled loops. A matrix is passed as its three CSR arrays.

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int32]
_Places: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]

def check_indices(
    indptr: _Ints, indices: _Ints, data: _Floats, cols: int, threads: int
) -> None: ...
def refine(
    indptr: _Ints,
    indices: _Ints,
    data: _Floats,
    cols: int,
    row_colours: _Ints | None,
    col_colours: _Ints | None,
    threads: int,
) -> tuple[_Ints, _Ints]: ...
def classify(vectors: Sequence[_Floats]) -> _Ints: ...
def factor(
    indptr: _Ints, indices: _Ints, data: _Floats, rows: _Ints, classes: _Ints
) -> tuple[_Floats, _Ints, _Ints]: ...
def residuals(
    indptr: _Ints,
    indices: _Ints,
    data: _Floats,
    lower: _Floats,
    upper: _Floats,
    c: _Floats,
    x: _Floats,
    y: _Floats,
) -> tuple[_Floats, _Floats, _Floats, _Floats, _Floats, float]: ...
def row_errors(
    lower: _Floats,
    upper: _Floats,
    below: _Floats,
    above: _Floats,
    terms: _Floats,
    norms: _Floats,
    y: _Floats,
    floor: float,
    tolerance: float,
    rounding: float,
) -> tuple[float, float, float, bool, _Places]: ...
def column_terms(
    indptr: _Ints, indices: _Ints, data: _Floats, cols: int, y: _Floats
) -> tuple[_Floats, _Floats]: ...
def extended_dot(a: _Floats, b: _Floats) -> tuple[float, float]: ...
def slackness(duals: _Floats, below: _Floats, above: _Floats) -> tuple[float, float, _Places]: ...
def orient(
    indptr: _Ints,
    indices: _Ints,
    data: _Floats,
    row_scales: _Floats,
    sizes: tuple[_Floats, _Floats],
    colours: tuple[_Ints, _Ints],
    signs: tuple[_Floats, _Floats],
    most_rows: int,
    best_rows: int,
    best_cols: int,
) -> tuple[tuple[_Ints, _Floats], tuple[_Ints, _Floats]] | None: ...
def allowed(lower: _Floats, upper: _Floats, duals: _Floats) -> _Floats: ...
def magnitudes(lower: _Floats, upper: _Floats) -> _Floats: ...

class Carry: ...

class ModularLu:
    def __init__(
        self,
        indptr: _Ints,
        indices: _Ints,
        data: NDArray[np.int64],
        cols: int,
        prime: int,
        tick: Callable[[], None],
    ) -> None: ...
    def pivots(self) -> tuple[_Ints, _Ints]: ...
    def lift(
        self,
        transposed: bool,
        matrix: tuple[NDArray[Any], ...],
        side: tuple[NDArray[Any], ...],
        digits: NDArray[np.int64],
        carry: Carry,
        tick: Callable[[], None],
    ) -> None: ...

def unify_line_ends(piece: bytes) -> bytes: ...
def read(open: Callable[[], Iterator[bytes]], threads: int) -> dict[str, Any]: ...
def write(
    sink: Callable[[bytes], object],
    kind: str,
    lp: Any,
    triangle: Any,
    integrality: NDArray[np.bool_] | None,
    name: str,
    spare: str,
    threads: int,
) -> None: ...
