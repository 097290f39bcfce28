"""The paper's claims, each with a verdict computed from the measurements."""

import pandas as pd

from crlp.study.presenting.claims import sizes, times
from crlp.study.presenting.claims.claim import Claim

__all__ = ["Claim", "claims"]


def claims(frame: pd.DataFrame) -> list[Claim]:
    if (frame["group"] == "hierarchy").all():
        return list(sizes.on_levels(frame))
    return [
        sizes.as_published(frame),
        sizes.in_order(frame),
        *times.on_margot(frame),
        sizes.on_gridworld(frame),
        times.on_gridworld(frame),
        sizes.on_smokers(frame),
    ]
