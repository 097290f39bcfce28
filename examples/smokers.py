"""
Smokers from an edge list
=========================

Friends tend to share their smoking habits. We know that Ann smokes and that Hal does not. Who else
is likely to? The most probable answer is the optimum of a linear program. People who stand alike in
the graph of friends get merged into one *class*, and so get the same answer.

Where several answers are equally likely, this finds one of them, or their mean. For your own
graph, run ``python smokers.py friends.txt SMOKER NONSMOKER``, with two names on each line.
"""

import sys
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import crlp

lines = ["Ann Bo", "Ann Cy", "Ann Di", "Bo Cy", "Bo Di", "Cy Di", "Di Ed", "Ed Flo", "Ed Gus"]
source, *named = sys.argv[1:] or ([*lines, "Flo Hal", "Gus Hal"], "Ann", "Hal")
edges = np.loadtxt(source, dtype=str, usecols=(0, 1), ndmin=2).tolist()
people = sorted({name for edge in edges for name in edge})
if len(named) != 2 or len(set(named) & set(people)) != 2:
    sys.exit("after the file, name two people in it: one who smokes, and one who does not")
smoker, nonsmoker = named

# Column 2 k says that person k does not smoke, and column 2 k + 1 that they do.
lp = crlp.instances.friends_and_smokers(edges)
known = np.zeros(lp.num_cols)
known[[2 * people.index(smoker) + 1, 2 * people.index(nonsmoker)]] = 1
lp = replace(lp, col_lower=known)

reduction = crlp.reduce(lp)
print(reduction)
smoking = slice(1, 2 * len(people), 2)
classes, smokes = reduction.cols[smoking], crlp.solve(lp).x[smoking]
for number in np.unique(classes):
    members = np.flatnonzero(classes == number)
    print(f"smokes = {smokes[members[0]]:.1f}:", ", ".join(people[k] for k in members))

angles = np.linspace(0, 2 * np.pi, len(people), endpoint=False)
place = dict(zip(people, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
for one, other in edges:
    plt.plot(*np.transpose([place[one], place[other]]), color="grey")
for name, share in zip(people, smokes, strict=True):
    box = {"boxstyle": "round,pad=0.6", "facecolor": "orange" if share > 0.5 else "white"}
    plt.text(*place[name], name, ha="center", va="center", bbox=box, parse_math=False)
plt.title("The likely smokers are orange", pad=16)
plt.axis("off")
plt.show()
