"""The route of a convex program."""
