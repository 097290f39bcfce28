"""The kinds of cone, one file each: how it is coloured, folded, lifted and checked."""

from crlp.cones.cone import Cone
from crlp.cones.exponential import Exponential
from crlp.cones.power import Power
from crlp.cones.second_order import SecondOrder
from crlp.cones.semidefinite import Semidefinite
from crlp.cones.stack import KINDS, Cones, ConeVectors

__all__ = [
    "KINDS",
    "Cone",
    "ConeVectors",
    "Cones",
    "Exponential",
    "Power",
    "SecondOrder",
    "Semidefinite",
]
