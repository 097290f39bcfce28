"""Confirms a finished reduction against the original's own numbers, however it was found."""

from crlp.reduction.verification.conditions import is_verified, mismatch

__all__ = ["is_verified", "mismatch"]
