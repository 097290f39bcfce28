"""The report: one HTML file that needs nothing else."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from crlp.study.measurements import LABELS, SETTLED, fails_check, residuals_of, sources, timing_note
from crlp.study.presenting.claims import claims
from crlp.study.presenting.tables import TABLES

# By the first group of a run: its title, and the table that goes first.
_KINDS = {
    "margot": ("Dimension Reduction via Colour Refinement, reproduced", "totals"),
    "practice": ("Folding models from practice", "practice-means"),
    "hierarchy": ("Folding the Sherali–Adams hierarchy", "hierarchy"),
}


def _why_marked(row: Any) -> str:
    which = f"{row.instance} ({row.source})"
    if not pd.isna(row.variables):  # else there was no model for any method
        which += f", {LABELS[row.method]} with {row.solver}"
    reasons = [row.status.replace("_", " "), row.message]
    if fails_check(row):
        reasons[1] = f"the answer fails the check, with {residuals_of(row)}"
    return f"{which}: {'; '.join(filter(None, reasons))}"


def report(frame: pd.DataFrame, views: Sequence[str]) -> str:
    """`views` are the files of the run's tables and figures."""
    paths = [Path(view) for view in views]
    tables = [TABLES[path.stem](frame) for path in paths if path.suffix == ".csv"]
    images = {path.stem: path for path in paths if path.suffix == ".png"}
    if "panels" in images:  # which shows these four
        for name in ("margot-sizes", "margot-times", "gridworld-sizes", "gridworld-times"):
            del images[name]
    group = frame["group"].iloc[0]
    title, leading = _KINDS.get(group, _KINDS["margot"])
    totals, instances = TABLES[leading](frame), frame.drop_duplicates(["group", "instance"])
    # A baseline that was stopped because another had been faster is no failure.
    cut = (frame["status"] == "time_limit") & (frame["time_limit"] < frame["time_limit"].max())
    marked = frame[~frame["status"].isin(SETTLED) & ~cut]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        title=title,
        group=group,
        claims=[] if group == "practice" else claims(frame),
        tables=[table for table in tables if table.title != totals.title],
        totals=totals,
        disturbed=list(frame[frame["disturbed"]].itertuples()),
        images={
            name: base64.b64encode(path.read_bytes()).decode() for name, path in images.items()
        },
        sources=sources(instances).value_counts().to_dict(),
        evidence=instances["evidence"][instances["evidence"] != ""].value_counts().to_dict(),
        marked=list(dict.fromkeys(map(_why_marked, marked.itertuples()))),
        timing=timing_note(frame),
        machines=list(frame[["hardware", "software"]].drop_duplicates().itertuples()),
        first=frame.iloc[0],
        count=len(frame),
        repeats=frame["repeats"].fillna(1).max(),
    )
