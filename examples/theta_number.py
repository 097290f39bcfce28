"""
A theta number in CVXPY
=======================

Lovász's number ϑ bounds the size of a set of vertices of which no two are adjacent. It is the
optimum of a semidefinite program, with a variable for each pair of vertices. On a cycle, pairs at
the same distance are alike. crlp merges them and splits the matrix, and only a linear program is
left. The one changed line is ``solver=CRLP()``.
"""

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np

from crlp.interfaces.cvxpy import CRLP

lengths = np.array([5, 7, 9, 15, 25, 51, 101])
thetas = []
for n in lengths.tolist():
    vertices = np.arange(n)
    X = cp.Variable((n, n), PSD=True)
    constraints = [cp.trace(X) == 1, X[vertices, (vertices + 1) % n] == 0]
    problem = cp.Problem(cp.Maximize(cp.sum(X)), constraints)
    thetas.append(problem.solve(solver=CRLP()))

    rows, columns = problem.solver_stats.extra_stats.reduced_shape
    pairs = n * (n + 1) // 2
    print(f"cycle of {n:3}: {pairs:5,} variables fold to {columns:2}; theta is {thetas[-1]:.6f}")

smooth = np.geomspace(5, 101, 200)
cosine = np.cos(np.pi / smooth)
plt.semilogx(smooth, cosine / (1 + cosine), label="Lovász's formula")
plt.semilogx(lengths, thetas / lengths, "o", label="crlp")
plt.semilogx(lengths, (lengths // 2) / lengths, "x", label="the largest such set")
plt.xlabel("length of the odd cycle")
plt.ylabel("share of the vertices")
plt.legend()
plt.show()
