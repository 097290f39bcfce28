import pulp

# The tests speak PuLP 4's language, which the oldest PuLP 3 does not know.
if not hasattr(pulp.LpProblem, "add_variable"):
    pulp.LpProblem.add_variable = lambda problem, *args, **named: pulp.LpVariable(*args, **named)
