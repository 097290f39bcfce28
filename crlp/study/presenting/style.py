"""What all figures share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from crlp.formats.atomic_write import replacing
from crlp.formats.text import FilePath
from crlp.runtime import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes back them up.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")
METHOD_STYLES: dict[str, dict[str, Any]] = {
    "none": {"color": "black", "marker": "s"},
    "baseline": {"color": "dimgrey", "marker": "o"},
    "orbits": {"color": PALETTE[1], "marker": "o", "markerfacecolor": "none", "markersize": 8},
    "bliss": {"color": PALETTE[3], "marker": "x"},
    "refinement": {"color": PALETTE[0], "marker": "D", "markersize": 4},
    "iterated": {"color": PALETTE[2], "marker": "+", "markersize": 9},
    "adaptive": {"color": PALETTE[4], "marker": "*", "markersize": 7},
    "scaled": {"color": PALETTE[5], "marker": "v", "markerfacecolor": "none"},
}
TIMED_OUT = {"marker": "^", "markersize": 11, "linestyle": "none", "markerfacecolor": "none"}


def new_figure(width: float, height: float) -> "Figure":
    require("matplotlib").rcParams.update({"font.size": 10, "pdf.fonttype": 42})
    return require("matplotlib.figure").Figure(figsize=(width, height), layout="constrained")


def plain(text: str) -> str:
    """A name with dollar signs is not a formula."""
    return " ".join(text.split()).replace("$", r"\$")


def save(figure: "Figure", path: FilePath) -> None:
    """Without a date in it, an unchanged figure is an unchanged file."""
    kind = Path(path).suffix.lower().removeprefix(".") or "png"
    with replacing(path) as draft:
        metadata = {"CreationDate": None} if kind == "pdf" else None
        figure.savefig(draft, format=kind, dpi=130, metadata=metadata)
