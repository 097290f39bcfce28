"""The gridworld Markov decision process."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats
from crlp.instances.incidence import Table, check_room, expect
from crlp.model import LinearProgram


@dataclass(frozen=True)
class Gridworld:
    """An n × n grid with a goal in each corner. A move into a wall stays put.

    A move goes as intended with probability `intended`, and otherwise to either side.
    """

    n: int
    discount: float = 0.9
    intended: float = 0.8
    goal_reward: float = 100.0
    step_reward: float = -1.0

    def __post_init__(self) -> None:
        expect(self.n >= 1, "gridworld needs n >= 1")
        expect(0 <= self.discount < 1, "gridworld needs 0 <= discount < 1")
        expect(0 <= self.intended <= 1, "gridworld needs 0 <= intended <= 1")
        check_room(4 * self.n**2, self.n**2, 22 * self.n**2)  # 16 each, and copies to sum them

    def costs(self) -> Floats:
        rewards = np.full((self.n, self.n), float(self.step_reward))
        rewards[np.ix_([0, -1], [0, -1])] = self.goal_reward
        return -rewards.ravel()

    def lp(self) -> LinearProgram:
        """Maximise the sum of x, where xᵢ <= cᵢ + γ Σⱼ pᵢⱼᵏ xⱼ for each state i and action k."""
        n, states = self.n, np.arange(self.n**2)
        row, col = np.divmod(states, n)
        moves: Table = np.column_stack(
            [
                np.clip(row + down, 0, n - 1) * n + np.clip(col + right, 0, n - 1)
                for down, right in ((-1, 0), (0, 1), (1, 0), (0, -1))
            ]
        )
        outcomes = [states.repeat(4), *(np.roll(moves, k, axis=1).ravel() for k in (0, 1, -1))]
        side = (1 - self.intended) / 2
        weights = np.append(1.0, -self.discount * np.array([self.intended, side, side]))
        arrays = np.tile(weights, 4 * n * n), np.column_stack(outcomes).ravel()
        A = sparse.csr_array((*arrays, 4 * np.arange(4 * n * n + 1)), shape=(4 * n * n, n * n))
        return LinearProgram(
            np.ones(n * n), A, row_upper=self.costs().repeat(4), col_lower=-np.inf, maximize=True
        )

    def value_iteration(self) -> Floats:
        """The least expected cost from each state, found without the LP or its matrix."""
        costs, side = self.costs().reshape(self.n, self.n), (1 - self.intended) / 2
        values, change = np.zeros_like(costs), np.inf
        while change > 1e-13 * max(1.0, np.abs(values).max()):
            walled = np.pad(values, 1, mode="edge")
            up, down = walled[:-2, 1:-1], walled[2:, 1:-1]
            left, right = walled[1:-1, :-2], walled[1:-1, 2:]
            best = np.minimum(
                self.intended * np.minimum(up, down) + side * (left + right),
                self.intended * np.minimum(left, right) + side * (up + down),
            )
            previous, values = values, costs + self.discount * best
            change = np.abs(values - previous).max()
        return values.ravel()


def gridworld(n: int, **constants: float) -> LinearProgram:
    """Build the Markov decision process of a walk on a grid, with a goal in each corner.

    Args:
        n: the number of cells along each side.
        **constants: `discount` (default 0.9); `intended`, the chance that a move goes as intended
            and not to either side (0.8); `goal_reward` (100); and `step_reward` (-1).

    Returns:
        A `crlp.LinearProgram` whose optimum has the least expected cost, or negated reward, from
        each cell, line by line.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> crlp.instances.gridworld(5)
        <LinearProgram: maximise over 25 columns, 100 rows, 340 nonzeros>
    """
    return Gridworld(n, **constants).lp()
