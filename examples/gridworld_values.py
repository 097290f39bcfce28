"""
Gridworld's values
==================

A robot walks on a grid, pays 1 for each step, and earns 100 for each step in a corner. The *value*
of a cell is the discounted reward that it can expect from there. A linear program has those values,
negated, as its optimum. Cells that are mirror images get merged into one *class*, and the solver
sees one cell of each.
"""

import matplotlib.pyplot as plt

import crlp

n = 15
lp = crlp.instances.gridworld(n, discount=0.9)

reduction = crlp.reduce(lp)
classes = reduction.cols.reshape(n, n)
print(reduction)

solution = crlp.solve(lp)
values = -solution.x.reshape(n, n)
print(f"{solution.status}: a corner is worth {values.max():.1f}, the centre {values.min():.1f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
left.imshow(classes, cmap="cividis")
for row in range(n):
    for col in range(n):
        ink = "white" if classes[row, col] < classes.max() / 2 else "black"
        left.text(col, row, classes[row, col], ha="center", va="center", color=ink, fontsize=7)
left.set(title=f"{n * n} cells in {classes.max() + 1} classes", xticks=[], yticks=[])
figure.colorbar(right.imshow(values))
right.set(title="The value of each cell", xticks=[], yticks=[])
plt.show()
