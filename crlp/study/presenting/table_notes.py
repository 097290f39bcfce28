"""What the note under a table says of its times and marks."""

import pandas as pd

from crlp.study.measurements import LABELS, fails_check, residuals_of, timing_note
from crlp.study.presenting.render import Table


def with_notes(
    title: str, rows: list[dict[str, str]], shown: pd.DataFrame, note: str = ""
) -> Table:
    """A table of the measurements `shown`, with a note that explains its times and marks."""
    cells = [cell for row in rows for cell in row.values()]
    notes = [note, timing_note(shown), "A time-out shows its limit, another failure its status."]
    if any("†" in cell for cell in cells):
        notes.append("† pynauty did not finish, so this is the number of orbits that bliss found.")
    if any(cell.endswith("*") for cell in cells):
        notes.append("* The machine disturbed this time.")
    failed = [
        f"{row.instance}, {LABELS[row.method]} with {row.solver} ({residuals_of(row)})"
        for row in shown.itertuples()
        if fails_check(row)
    ]
    if failed:
        notes.append(f"‡ The answer fails the check: {'; '.join(failed)}.")
    return Table(title, rows, " ".join(notes).strip())
