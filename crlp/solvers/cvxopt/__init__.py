"""The adapter for CVXOPT, the paper's solver."""
