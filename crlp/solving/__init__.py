"""`solve`, and one file for each route to an answer."""

from crlp.solving.pipeline import solve

__all__ = ["solve"]
