"""What the paper reports, for comparison only.

M. Grohe, K. Kersting, M. Mladenov and E. Selman, Dimension Reduction via Colour Refinement,
arXiv:1307.5697: Section 8, and the table of Appendix A (appendix.csv).
"""

from pathlib import Path

import pandas as pd

SUFFIXES = {"none": "n", "orbits": "sr", "refinement": "cr"}

TOTAL_SECONDS = {"none": 38, "orbits": 89, "refinement": 2}
SMOKERS_SIZES = {"frucht": (1710, 1590, 46), "mckay": (729, 247, 114)}
SMOKERS_SECONDS = {"frucht": (0.35, 0.34, 0.02), "mckay": (0.05, 0.02, 0.02)}


def appendix() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("appendix.csv"), index_col="instance")
