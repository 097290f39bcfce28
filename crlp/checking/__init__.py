"""What a point, a dual or a ray proves. This knows no partition and no solver."""

from crlp.checking.optimality import check

__all__ = ["check"]
