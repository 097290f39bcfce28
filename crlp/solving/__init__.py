"""`solve`, its routes to an answer, and what they share."""

from crlp.solving.pipeline import solve

__all__ = ["solve"]
