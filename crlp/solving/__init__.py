"""`solve`, its routes to an answer, and what they share."""

from crlp.solving.certificate import write_certificate
from crlp.solving.pipeline import solve

__all__ = ["solve", "write_certificate"]
