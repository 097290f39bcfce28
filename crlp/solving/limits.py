"""The numbers that limit how much work a solve does. None of them decides what is true.

A size counts rows, columns and nonzeros together.
"""

MAX_RUNS = 10  # of solvers on a continuous model, besides one exact solve
# Up to this size, a folded model whose answer is in doubt or has few digits gets more work at once.
MAX_SMALL_SIZE = 5000
# Up to this size, a folded linear program is solved again even if its answer is right, until that
# is sharp. Beyond it an exact solve can take seconds.
MAX_TINY_SIZE = 1000
# Whole numbers up to this seldom leave a model infeasible by 1e-9, or its optimum almost zero.
MAX_PLAIN_NUMBER = 10_000
# A model is worth folding if that leaves at most this share of its size.
MAX_SHARE_WORTH_FOLDING = 0.8
# Any change to a model sends simplex down another path, as often longer as shorter. So a model
# above this size that is not worth folding is solved as it was given.
MAX_SIZE_ALWAYS_FOLDED = 10_000
# If the model as it was given is at most so many times as large as the folded one, a run on it
# goes before the searches for rays and the exact solve.
MAX_GROWTH_OF_CHEAP_RUN = 2

# Integer programs. A shrunk model that keeps more of the integers than this is not searched.
MAX_SHARE_OF_INTEGERS_KEPT = 0.8
HELPERS_SHARE_OF_TIME = 0.25  # with one thread and a time limit
# Nodes, so that a run on one thread can be reproduced: of the shrunk model, and of a search for a
# point with its sums. One that needs real branching is about as hard as the original.
MAX_SHRUNK_NODES, MAX_LIFT_NODES = 3000, 30
MAX_TIGHTENINGS = 3  # each better point allows smaller big Ms
MAX_SEARCHED_NODES = 200  # of our own branching, with a search by the solver in each
# Our own branching with relaxations takes so many independent blocks, each within these limits.
MAX_BLOCKS, MAX_INTEGERS_OF_BLOCK, MAX_NODES_OF_BLOCK = 200, 30, 1000
GRACE_SECONDS = 0.5  # to complete a point, where its search has used up the time limit
