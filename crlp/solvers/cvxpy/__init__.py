"""The adapter for every solver that CVXPY knows."""
