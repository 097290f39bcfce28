"""
A bound on codes
================

How many binary words of length n can differ pairwise in at least three places? No word is then
within one place of two of them. Allowing fractions of words gives an upper bound: a linear program
with a row and a column for each of the 2ⁿ words. All words are alike, so it folds to one of each,
and its optimum is Hamming's bound, 2ⁿ / (n + 1).
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse

import crlp


def packing(n: int) -> crlp.LinearProgram:
    """Take the most words, with at most one among each word and its n neighbours."""
    words = np.arange(2**n)
    flips = np.append(0, 2 ** np.arange(n))
    neighbours = (words[:, None] ^ flips).ravel()
    A = sparse.csr_array((np.ones(len(neighbours)), (words.repeat(n + 1), neighbours)))
    return crlp.LinearProgram(np.ones(2**n), A, row_upper=1, maximize=True)


lengths = range(3, 17)
bounds = []
for n in lengths:
    solution = crlp.solve(packing(n))
    bounds.append(solution.objective)
    rows, columns = solution.reduced_shape
    print(f"length {n:2}: {2**n:6,} columns fold to {columns}; at most {bounds[-1]:7.2f} words")

plt.semilogy(lengths, [2**n for n in lengths], "s--", label="all words")
plt.semilogy(lengths, bounds, "o-", label="the bound on a code of distance 3")
plt.xlabel("length")
plt.ylabel("words")
plt.legend()
plt.show()
