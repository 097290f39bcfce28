"""The report: one HTML file that needs nothing else."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2
import pandas as pd

from crlp.study.measurements import SETTLED, sources
from crlp.study.presenting.claims import claims
from crlp.study.presenting.tables import TABLES


def report(frame: pd.DataFrame, views: Sequence[str]) -> str:
    """`views` are the files of the run's tables and figures."""
    paths = [Path(view) for view in views]
    tables = [TABLES[path.stem](frame) for path in paths if path.suffix == ".csv"]
    images = {path.stem: path for path in paths if path.suffix == ".png"}
    if "panels" in images:  # which shows these four
        for name in ("margot-sizes", "margot-times", "gridworld-sizes", "gridworld-times"):
            del images[name]
    practice = (frame["group"] == "practice").all()
    totals = TABLES["practice-means" if practice else "totals"](frame)
    # A baseline that was stopped because another had been faster is no failure.
    cut = (frame["status"] == "time_limit") & (frame["time_limit"] < frame["time_limit"].max())
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        claims=[] if practice else claims(frame),
        tables=[table for table in tables if table.title != totals.title],
        totals=totals,
        disturbed=list(frame[frame["disturbed"]].itertuples()),
        images={
            name: base64.b64encode(path.read_bytes()).decode() for name, path in images.items()
        },
        sources=sources(frame.drop_duplicates(["group", "instance"])).value_counts().to_dict(),
        marked=list(frame[~frame["status"].isin(SETTLED) & ~cut].itertuples()),
        machines=list(frame[["hardware", "software"]].drop_duplicates().itertuples()),
        first=frame.iloc[0],
        count=len(frame),
        repeats=frame["repeats"].fillna(1).max(),
    )
