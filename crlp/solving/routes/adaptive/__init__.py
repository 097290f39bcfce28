"""Adaptive folding: the answer chooses the partition.

An equitable partition must suit every point, but a proof needs only one. So tie the columns of
each class of a very coarse partition, average its rows, solve, and split only the classes in which
the lifted answer fails. This starts from the model that ordinary folding leaves, so the partition
is never finer than the equitable one.
"""

from crlp.solving.routes.adaptive.route import solve

__all__ = ["solve"]
