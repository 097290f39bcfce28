"""Where a basis holds each column or row. The numbers are those of HighsBasisStatus."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

LOWER, BASIC, UPPER, ZERO = range(4)
STATUS_NAMES = np.array(["lower", "basic", "upper", "zero", "zero"])
Statuses: TypeAlias = NDArray[np.int64]
