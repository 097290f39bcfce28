"""The cone of positive semidefinite matrices. Each is a *block*, with a row for each entry."""

import math

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, Places, canonical_csr, stacked
from crlp.cones.cone import Cone, Distance, Folded, Layout, Outline
from crlp.cones.quotient import quotients
from crlp.cones.splitting import split
from crlp.runtime import check_memory

BYTES_FOR_ENTRY = 200  # of a block: the least that folding and the check were measured to need
_ROUNDING = 1e-12  # of the largest coefficient, by which an entry may differ from its mirror image
# Split blocks are dense in the classes. They may have this many numbers, or four times the entries
# of the block if that is more. Beyond that the symmetry is slight, and the sparse block is better.
_MOST_NUMBERS = 4_000_000
_LARGE = 100  # the order from which it pays to split a quotient in place of the block


class Semidefinite(Cone):
    """The constraint that `A @ x + b`, read as a symmetric matrix, is positive semidefinite.

    Such a matrix is called a *block*, and its number of rows, n, is its *order*.

    Args:
        A: a dense or sparse matrix, with a column for each variable of the model. It has n² rows,
            one for each entry of the block, line by line.
        b: a vector, an n by n matrix, or one number for all entries. Default 0.

    Raises:
        ValueError: the number of rows is no square, a number is not finite, or the entries (i, j)
            and (j, i) differ by more than 1e-12 of the largest number.

    Examples:
        >>> import crlp
        >>> crlp.Semidefinite([[0], [1], [1], [0]], [[1, 0], [0, 1]])  # -1 <= x <= 1
        <Semidefinite: 4 rows, 2 nonzeros>
    """

    NAME = "semidefinite"

    def _flattened(self, b: Floats) -> Floats:
        return b.ravel() if b.ndim == 2 and b.shape[0] == b.shape[1] else b

    def _validated(self, A: sparse.csr_array, b: Floats) -> tuple[sparse.csr_array, Floats]:
        order = math.isqrt(len(b))
        if order**2 != len(b):
            raise ValueError(f"a semidefinite cone needs n * n rows, but A has {len(b):,}")
        mirrors = mirror_rows(Layout(np.array([len(b)])))
        mirrored = A[mirrors]
        differences = (A - mirrored).tocoo()
        for name, rows, errors, numbers in (
            ("A", differences.row, differences.data, A.data),
            ("b", np.arange(len(b)), b - b[mirrors], b),
        ):
            for row in rows[np.abs(errors) > _ROUNDING * np.abs(numbers).max(initial=0.0)]:
                i, j = divmod(row, order)
                raise ValueError(
                    f"{name} is not symmetric: the entries ({i}, {j}) and ({j}, {i}) differ"
                )
        symmetric = canonical_csr(A / 2 + mirrored / 2) if differences.nnz else A
        return symmetric, np.where(b == b[mirrors], b, b / 2 + b[mirrors] / 2)

    @staticmethod
    def orders(layout: Layout) -> Places:
        return np.rint(np.sqrt(layout.sizes)).astype(np.int64)

    @staticmethod
    def centre(layout: Layout) -> Floats:
        """The identities."""
        orders = Semidefinite.orders(layout)
        positions = np.arange(orders.sum()) - np.repeat(np.cumsum(orders) - orders, orders)
        identities = np.zeros(layout.num_rows)
        identities[np.repeat(layout.firsts, orders) + positions * np.repeat(orders + 1, orders)] = 1
        return identities

    @staticmethod
    def outline(layout: Layout) -> Outline:
        """The upper triangles stand for all, and are refined by their squares too."""
        check_memory(BYTES_FOR_ENTRY * layout.num_rows, "folding these blocks")
        mirrors = mirror_rows(layout)
        is_upper = np.arange(layout.num_rows) <= mirrors
        places = np.cumsum(is_upper, dtype=np.int32) - 1
        stands_for = np.where(is_upper, places, places[mirrors])
        squared = tuple(_matrices(stands_for, rows) for _, rows in layout.by_size)
        distinct = np.flatnonzero(is_upper)
        return Outline(distinct, stands_for, np.zeros(len(distinct), dtype=bool), squared=squared)

    @staticmethod
    def fold(layout: Layout, classes: Ints, count: int) -> Folded:
        """Two blocks have the same classes, and then the first stands for both, or none in common.

        So the classes of a leading block are consecutive. Blocks with the same pattern of classes
        are split together.
        """
        least_classes = np.minimum.reduceat(classes, layout.firsts)
        leading = np.unique(least_classes, return_index=True)[1]
        by_pattern: dict[bytes, list[int]] = {}
        for first, size in zip(layout.firsts[leading], layout.sizes[leading], strict=True):
            pattern = classes[first : first + size] - classes[first]
            by_pattern.setdefault(pattern.tobytes(), []).append(classes[first])

        sizes, combinations = [], []
        for key, first_classes in by_pattern.items():
            pattern = np.frombuffer(key, dtype=classes.dtype)
            own_sizes, own = _smaller_blocks(pattern.reshape(math.isqrt(len(pattern)), -1))
            copies = len(first_classes)
            indices = np.add.outer(first_classes, own.indices).ravel()
            indptr = np.append(0, np.cumsum(np.tile(np.diff(own.indptr), copies)))
            arrays = np.tile(own.data, copies), indices, indptr
            combinations.append(sparse.csr_array(arrays, shape=(len(indptr) - 1, count)))
            sizes.append(np.tile(own_sizes, copies))
        return Folded(Layout(np.concatenate(sizes)), stacked(combinations))

    @staticmethod
    def square(layout: Layout, values: Floats) -> Floats:
        squares = np.empty(layout.num_rows)
        for _, rows in layout.by_size:
            matrices = _matrices(values, rows)
            squares[rows] = (matrices @ matrices).reshape(rows.shape)
        return squares

    @staticmethod
    def distance(
        layout: Layout, values: Floats, units: Floats, negligible: float = 0.0
    ) -> Distance:
        """The diagonal must grow. The unit of each of its entries is the largest in its line."""
        step, multiples = np.zeros(layout.num_rows), np.zeros(len(layout.sizes))
        for blocks, rows in layout.by_size:
            matrices, line_units = _matrices(values, rows), _matrices(units, rows).max(axis=2)
            matrices *= line_units[:, :, None] ** -0.5
            matrices *= line_units[:, None, :] ** -0.5
            multiples[blocks] = _below_zero(matrices, negligible)
            step[rows[:, :: matrices.shape[1] + 1]] = multiples[blocks, None] * line_units
        return Distance(step, multiples.max())

    @staticmethod
    def dual_distance(layout: Layout, duals: Floats, negligible: float = 0.0) -> Distance:
        """This cone is its own dual, and its rows see only the symmetric part of a matrix."""
        symmetric = (duals + duals[mirror_rows(layout)]) / 2
        found = Semidefinite.distance(layout, symmetric, layout.largest(symmetric), negligible)
        return Distance(found.step + (symmetric - duals), found.largest)

    @staticmethod
    def truncated(layout: Layout, duals: Floats, least: float) -> Floats:
        kept = np.empty(layout.num_rows)
        for _, rows in layout.by_size:
            values, V = np.linalg.eigh(_matrices(duals, rows))
            scaled = V * np.where(values < least, 0.0, values)[:, None, :]
            kept[rows] = (scaled @ V.transpose(0, 2, 1)).reshape(rows.shape)
        return kept


def mirror_rows(layout: Layout) -> Places:
    """For the row of each entry (i, j), that of (j, i)."""
    mirrors = np.empty(layout.num_rows, dtype=np.int64)
    for _, rows in layout.by_size:
        order = math.isqrt(rows.shape[1])
        mirrors[rows] = rows.reshape(-1, order, order).transpose(0, 2, 1).reshape(rows.shape)
    return mirrors


def _matrices(values: np.ndarray, rows: Places) -> np.ndarray:
    order = math.isqrt(rows.shape[1])
    return values[rows].reshape(-1, order, order)


def _smaller_blocks(labels: Ints) -> tuple[list[int], sparse.csr_array]:
    """Their numbers of entries, and those entries as combinations of the classes in `labels`."""
    order, count = len(labels), int(labels.max()) + 1
    budget = max(_MOST_NUMBERS, 4 * labels.size)
    blocks = None
    has_symmetry = count < order * (order + 1) // 2
    if has_symmetry and count**2 <= budget:
        smaller = quotients(labels) if order >= _LARGE else None
        entries = _unsplit(labels) if smaller is None else smaller
        blocks = split(entries, np.unique(labels.diagonal()), budget)
    if blocks is None or len(blocks[0]) == order:
        return [labels.size], _unsplit(labels)
    blocks.sort(key=len, reverse=True)
    combinations = np.vstack([block.reshape(-1, count) for block in blocks])
    return [len(block) ** 2 for block in blocks], sparse.csr_array(combinations)


def _unsplit(labels: Ints) -> sparse.csr_array:
    arrays = np.ones(labels.size), labels.ravel(), np.arange(labels.size + 1)
    return sparse.csr_array(arrays, shape=(labels.size, labels.max() + 1))


def _below_zero(matrices: Floats, negligible: float) -> Floats | float:
    """How far the least eigenvalue of each is below zero. A factorisation is the quicker proof."""
    if not np.isfinite(matrices).all():
        return np.inf
    diagonal = np.arange(matrices.shape[1])
    matrices[:, diagonal, diagonal] += negligible
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return np.maximum(-np.linalg.eigvalsh(matrices)[:, 0], 0.0) + negligible
    return negligible
