"""Makes one refinement see Q and the cones, besides the linear rows.

The rows of the cones go under the linear rows, which gives the *stack*: a linear program that is
never solved, but is partitioned and folded as any other. Its source of partitions adds the rest:

- Each row has the colour of its role, such as the head of a second-order cone. A power cone's
  exponent is part of that colour.
- A cone that is a vertex gets a column of its own, with a one in each of its rows.
- The entries of semidefinite blocks are refined by their squares too.
- Each row of Q is one more row. It need not be tied to its variable: if X and Y average over the
  classes of these rows and of the columns, then X Q = Q Y. So Y commutes with Q², and hence with
  Q, which is the only semidefinite root of Q².
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, Places, classify, raw_csr, stacked
from crlp.cones import KINDS
from crlp.model import ConvexProgram, LinearProgram
from crlp.partition import Partition
from crlp.partition.classes import Source, with_new_colour
from crlp.partition.pairs import refine_with_squares

_LINEAR_ROW = 0


@dataclass(frozen=True)
class Stack:
    lp: LinearProgram  # a row a x + b of a cone has the lower bound -b
    roles: Ints
    row_of_cone_rows: Ints  # for each row of the model's cones, the row here that has its value
    vertices: sparse.csr_array  # by row, and by cone that is a vertex
    squared: list[Places]  # stacks of matrices, whose entries are rows
    Q: sparse.csr_array | None

    @staticmethod
    def of(model: ConvexProgram, costs: Floats) -> "Stack":
        lp, cones = model.lp, model.cones
        matrices, lower, upper = [lp.A], [lp.row_lower], [lp.row_upper]
        roles = [np.full(lp.num_rows, _LINEAR_ROW)]
        vertex_of_rows = [np.full(lp.num_rows, -1)]
        row_of_cone_rows = np.empty(len(cones.b), dtype=np.int32)
        squared = []
        row_count, vertex_count = lp.num_rows, 0
        for part in cones.parts:
            outline = part.kind.outline(part.layout)
            distinct = np.arange(len(cones.b))[part.rows][outline.distinct]
            matrices.append(cones.A if len(distinct) == len(cones.b) else cones.A[distinct])
            # Negating an equality keeps it an equality, so scaled folding may negate just those.
            lower.append(0.0 - cones.b[distinct])
            upper.append(np.where(outline.ignores_sign, lower[-1], np.inf))
            own_roles = part.kind.roles(part.layout)[outline.distinct]
            roles.append(1 + KINDS.index(part.kind) + len(KINDS) * own_roles)
            row_of_cone_rows[part.rows] = row_count + outline.stands_for
            squared += [np.add(each, row_count, dtype=np.intp) for each in outline.squared]
            if outline.vertex is None:
                vertex_of_rows.append(np.full(len(distinct), -1))
            else:
                vertex_of_rows.append(vertex_count + outline.vertex)
                vertex_count += len(part.layout.sizes)
            row_count += len(distinct)
        stack = lp.derive(
            c=costs,
            A=stacked(matrices) if cones else lp.A,
            row_lower=np.concatenate(lower),
            row_upper=np.concatenate(upper),
            row_names=None,
        )
        vertices = _incidence(np.concatenate(vertex_of_rows), vertex_count)
        return Stack(
            stack,
            np.concatenate(roles, dtype=np.int32),
            row_of_cone_rows,
            vertices,
            squared,
            model.Q,
        )

    @property
    def is_cone_row(self) -> np.ndarray:
        return self.roles != _LINEAR_ROW

    def seen_by(self, source: Source) -> Source:
        """A source for the matrix of the stack, or for the doubled one of a signed partition."""

        def partition(A: sparse.csr_array, rows: Ints, cols: Ints) -> Partition:
            copies = 1 if A.shape == self.lp.A.shape else 2
            extended, row_colours, col_colours = self._extended(A, rows, cols, copies)
            found = source(extended, row_colours, col_colours)
            if self.squared:
                negations = [self.lp.num_rows + each for each in self.squared if copies == 2]
                found = refine_with_squares(extended, found, self.squared + negations, source)
            return Partition.numbered(found.rows[: len(rows)], found.cols[: len(cols)])

        return partition

    def _extended(
        self, A: sparse.csr_array, rows: Ints, cols: Ints, copies: int
    ) -> tuple[sparse.csr_array, Ints, Ints]:
        if self.is_cone_row.any():
            rows = _both(rows, np.tile(self.roles, copies))
        Q = self.Q
        if Q is not None and Q.nnz == np.count_nonzero(Q.diagonal()):
            cols = classify(cols.astype(float), np.tile(Q.diagonal(), copies))
        elif Q is not None:
            if copies == 2:
                Q = sparse.block_array([[Q, -Q], [-Q, Q]], format="csr")
            A, rows = stacked([A, Q]), with_new_colour(rows, Q.shape[0])

        vertex_count = self.vertices.shape[1]
        if vertex_count:
            # A row and its negation are joined to the same vertex.
            no_links = sparse.csr_array((A.shape[0] - copies * self.lp.num_rows, vertex_count))
            links = stacked([*[self.vertices] * copies, no_links])
            A = raw_csr(sparse.hstack([A, links], format="csr"))
            cols = with_new_colour(cols, vertex_count)
        return A, rows, cols


def _both(colours: Ints, roles: Ints) -> Ints:
    """A colour for each pair. Arithmetic is much quicker than sorting, where the result fits."""
    count = int(roles.max()) + 1
    if count * (int(colours.max()) + 1) <= len(colours):
        return count * colours + roles
    return classify(colours.astype(float), roles.astype(float))


def _incidence(vertex_of_rows: Places, count: int) -> sparse.csr_array:
    is_joined = vertex_of_rows >= 0
    indptr = np.append(0, np.cumsum(is_joined))
    arrays = np.ones(indptr[-1]), vertex_of_rows[is_joined], indptr
    return sparse.csr_array(arrays, shape=(len(vertex_of_rows), count))
