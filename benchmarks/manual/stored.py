"""The results that the manual reports. Run as a program, this stores those under results/."""

import csv
import json
from pathlib import Path
from typing import TypeAlias

from crlp.formats.atomic_write import replacing, write_text

Row: TypeAlias = dict[str, str]

ROOT = Path(__file__).parents[2]
STORE = ROOT / "benchmarks/results"
# What is kept of two targets of the study: their tables, and a figure under its name in docs/.
_OF_STUDY = {
    "practice": (("practice-means", "practice-models"), "practice-times", "practice.png"),
    "large": (("speed-ups", "mean-speed-ups"), "scaling", "scaling.png"),
}


def read_rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def load(name: str) -> list[Row]:
    return read_rows(STORE / f"{name}.csv")


def machines(store: Path = STORE) -> dict[str, str]:
    """The hardware and the versions, by the name of the benchmark or target."""
    path = store / "machines.json"
    return json.loads(path.read_text()) if path.exists() else {}


def keep(results: Path, store: Path, docs: Path) -> None:
    """Store whatever has been measured. All else stays as it is."""
    measured_on = machines(store)
    for table in sorted(results.glob("benchmark/*.csv")):
        _copy(table, store / table.name)
        note = table.with_suffix(".md").read_text(encoding="utf-8")
        measured_on[table.stem] = note.rpartition("Machine: ")[2].rstrip(".\n")
    for target, (tables, figure, picture) in _OF_STUDY.items():
        run = results / target
        if not (run / "report.html").exists():
            continue
        for name in tables:
            _copy(run / f"tables/{name}.csv", store / f"{name}.csv")
        _copy(run / f"figures/{figure}.png", docs / picture)
        first = read_rows(run / "measurements.csv")[0]
        measured_on[target] = f"{first['hardware']}; {first['software']}"
    write_text(store / "machines.json", json.dumps(measured_on, indent=2, sort_keys=True) + "\n")


def _copy(source: Path, target: Path) -> None:
    with replacing(target) as draft:
        Path(draft).write_bytes(source.read_bytes())


if __name__ == "__main__":
    keep(ROOT / "results", STORE, ROOT / "docs")
