"""The loops over nonzeros and over the bytes of a file, in C++ and with the GIL released."""

from crlp.kernel import _native as native

__all__ = ["native"]
