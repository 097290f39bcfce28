"""What a run measures and what it draws from that. The Snakefile asks; nothing here does work."""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from crlp.formats.suffixes import stem
from crlp.instances.catalogue import (
    APPENDIX,
    FAMILIES,
    GRAPHS,
    REVISIONS,
    STAND_INS,
    family_of,
    look_up,
)
from crlp.instances.originals import files_at, is_offline
from crlp.runtime import processors, require
from crlp.solvers.baseline import has_method
from crlp.solvers.table import solver_for
from crlp.study.config import Settings
from crlp.study.statuses import INTERIOR_POINT


@dataclass(frozen=True)
class Instance:
    group: str  # margot, generated, gridworld, smokers, models, practice or hierarchy
    name: str
    family: str
    source: str  # downloaded, supplied, rebuilt, stand-in or missing
    recipe: dict[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """A name for its files. A user's own name never reaches a path."""
        plain = re.sub(r"[^a-z0-9_-]", "_", self.name.lower())[:60]
        digest = hashlib.sha256(self.name.encode(errors="replace")).hexdigest()[:8]
        return f"{self.group}-{plain}" + ("" if plain == self.name else f"-{digest}")


def files_in(entry: str, suffixes: str) -> list[Path]:
    """Those below a folder, or a file itself, that end in a suffix of this regular expression."""
    path, ending = Path(entry).expanduser(), re.compile(rf"(?i)\.({suffixes})(\.(gz|bz2|xz))?$")
    named = filter(lambda each: ending.search(each.name), [path, *sorted(path.rglob("*"))])
    return [each for each in named if each.is_file() and not each.name.startswith(".")]


def model_files(entries: Iterable[str]) -> list[Path]:
    """The listed files, and the LP and MPS files in the listed folders."""
    files = []
    for path in (Path(entry).expanduser() for entry in entries):
        found = [path] if path.is_file() else files_in(str(path), "lp|mps")
        if not found:
            raise FileNotFoundError(
                f"models: {path} is no file, and no folder with LP or MPS files"
            )
        files += found
    return list(dict.fromkeys(files))


def _stamp(path: Path) -> dict[str, Any]:
    """A file as part of a recipe, so that editing it reruns what was measured on it."""
    status = path.stat()
    return {"path": str(path), "size": status.st_size, "modified": status.st_mtime_ns}


class Plan:
    def __init__(self, run: str, settings: Settings) -> None:
        self.folder = f"results/{run}"
        self.settings = settings
        for solver in settings["solvers"]:
            if solver == "scs":
                require("cvxpy")  # through which it gets a linear program
            if solver != INTERIOR_POINT:
                solver_for(solver)  # which names the solvers that there are
        self.is_practice = run == "practice" != settings["run"]
        self._needs_levels = run == "hierarchy" != settings["run"]

    @cached_property
    def instances(self) -> dict[str, Instance]:
        if self.is_practice:
            found = [*self._models("practice")] or [
                Instance("practice", name, "MIPLIB 2017", "missing") for name in self._wanted()
            ]
        elif self.settings["levels"]:
            found = [*self._levels()]
        elif self._needs_levels:
            raise ValueError("the target hierarchy needs at least one of `levels`")
        else:
            found = [*self._named(), *self._gridworlds(), *self._smokers(), *self._models("models")]
        if not found:
            raise ValueError("the configuration names no instances and no models")
        return {instance.key: instance for instance in found}

    def _named(self) -> Iterable[Instance]:
        for entry in self.settings["instances"]:
            for name in APPENDIX if entry == "appendix" else [entry]:
                family = family_of(name)
                look_up({**FAMILIES, **dict.fromkeys(APPENDIX)}, family)
                if name in APPENDIX:
                    source = "stand-in" if name in STAND_INS else "rebuilt"
                    recipe = {"revision": REVISIONS[name]} if name in REVISIONS else {}
                    yield Instance("margot", name, "margot", source, recipe)
                else:
                    yield Instance("generated", name, family, "rebuilt")

    def _levels(self) -> Iterable[Instance]:
        for model in (*self._named(), *self._models("models")):
            for level in sorted(self.settings["levels"]):
                name, recipe = f"{model.name}-level-{level}", {**model.recipe, "level": level}
                yield Instance("hierarchy", name, model.name, model.source, recipe)

    def _gridworlds(self) -> Iterable[Instance]:
        constants = dict(self.settings["gridworld"])
        for n in sorted(constants.pop("sizes")):
            recipe = {"n": n, **constants}
            yield Instance("gridworld", f"gridworld-{n}", "gridworld", "rebuilt", recipe)

    def _smokers(self) -> Iterable[Instance]:
        weights = dict(self.settings["smokers"])
        graphs = weights.pop("graphs")
        for name in (name for name in graphs if name in GRAPHS):
            yield Instance(
                "smokers", name, "smokers", "rebuilt", {"graph": name, "weights": weights}
            )
        for path in (Path(name).expanduser() for name in graphs if name not in GRAPHS):
            recipe = {**_stamp(path), "weights": weights}
            yield Instance("smokers", str(path), "smokers", "supplied", recipe)

    def _wanted(self) -> list[str]:
        """The models to fetch from MIPLIB."""
        fetching = self.is_practice and not self.settings["models"]
        return self.settings["miplib"]["names"] if fetching else []

    def _models(self, group: str) -> Iterable[Instance]:
        files = model_files(self.settings["models"])
        uses = Counter(map(stem, files))
        for path in files:
            name = stem(path) if uses[stem(path)] == 1 else str(path)
            yield Instance(group, name, path.resolve().parent.name, "supplied", _stamp(path))

    def cells(self) -> list[str]:
        """The file of each measurement."""
        return [
            f"{self.folder}/cells/{key}/{arm}.json" for key in self.instances for arm in self.arms
        ]

    @cached_property
    def arms(self) -> list[str]:
        """METHOD.SOLVER for each measurement of an instance."""
        settings = self.settings
        arms = [
            f"{method}.{solver}"
            for solver in settings["solvers"]
            for method in settings["methods"]
            if self._is_informative(method, solver)
        ]
        baselines = [name for name in settings["baselines"] if has_method(name)]
        return arms + [f"none.highs-{algorithm}" for algorithm in baselines]

    def _is_informative(self, method: str, solver: str) -> bool:
        """Finding orbits takes far longer than any solver after it, so more solvers add little."""
        if method not in ("orbits", "bliss") or solver == self.settings["solvers"][0]:
            return True
        is_slower_engine = method == "orbits" and "bliss" in self.settings["methods"]
        return solver != INTERIOR_POINT and not is_slower_engine

    def originals_job(self) -> str:
        """All that finding Margot's files and comparing them depends on, as JSON."""
        margot = self.settings["margot"]
        if self._wanted():
            return json.dumps({**margot, **self.settings["miplib"], "offline": is_offline()})
        names = [item.name for item in self.instances.values() if item.group == "margot"]
        supplied = files_at(Path(margot["folder"]).expanduser()) if margot["folder"] else []
        inputs = json.dumps([[_stamp(path) for path in supplied], REVISIONS])
        listing = hashlib.sha256(inputs.encode()).hexdigest()
        return json.dumps({**margot, "names": names, "offline": is_offline(), "listing": listing})

    def measure_job(self, key: str, originals: Path | None = None) -> str:
        """All that an instance's measurements depend on, as JSON. They rerun when this changes.

        `originals` is the run's originals.json, if a Snakefile that uses ours has moved it.
        """
        job = asdict(self.instances[key])
        if job["group"] == "margot" or job["source"] == "missing":
            entries = json.loads(Path(originals or f"{self.folder}/originals.json").read_bytes())
            if "path" in (file := entries.get(job["name"], {})):
                recipe = {"path": file["path"], "sha256": file["sha256"]}
                job |= {"source": file["source"], "recipe": recipe}
        facts = {"form": self.settings["form"], "fitted": job["source"] == "stand-in"}
        return json.dumps({**job, **facts, **self.settings["measure"]}, sort_keys=True)

    def slots(self, cores: int) -> int:
        """How many of Snakemake's cores a job claims, so that no two share a processor."""
        return cores if self.settings["measure"]["exclusive"] else math.ceil(cores / processors())

    def minutes(self) -> int:
        """The longest that the measurements of an instance can take, with time to build it."""
        measure = self.settings["measure"]
        seconds = max(measure["least_seconds"], measure["repeat_seconds"]) + measure["time_limit"]
        if self.settings["levels"]:  # whose classes are counted apart
            seconds += measure["time_limit"]
        return 5 + math.ceil(len(self.arms) * (seconds + measure["retry_seconds"]) / 60)

    def tables(self) -> list[str]:
        if self.is_practice:
            return ["practice-means", "practice-models"]
        if self.settings["levels"]:
            return ["hierarchy"]
        groups = self._groups()
        names = [_TABLES[group] for group in groups] + ["totals"]
        names += ["comparison", "evidence"] if "margot" in groups else []
        names += (
            ["further"]
            if {"iterated", "scaled", "adaptive"} & set(self.settings["methods"])
            else []
        )
        return names + (["speed-ups", "mean-speed-ups"] if self.settings["baselines"] else [])

    def figures(self) -> list[str]:
        if self.is_practice:
            return ["practice-sizes", "practice-times", "practice-profile"]
        if self.settings["levels"]:
            return ["hierarchy"]
        if self.settings["baselines"]:
            return ["scaling"]
        groups = self._groups()
        names = ["panels"] if {"margot", "gridworld"} <= set(groups) else []
        names += [f"{g}-{kind}" for g in groups if g != "smokers" for kind in ("sizes", "times")]
        names += ["adaptive-interval"] if "adaptive" in self.settings["methods"] else []
        return [*names, "example", "gridworld-classes"]

    def _groups(self) -> list[str]:
        return list(dict.fromkeys(instance.group for instance in self.instances.values()))

    def views(self) -> list[str]:
        """The files of all tables and figures."""
        tables = [f"tables/{t}.{kind}" for t in self.tables() for kind in ("csv", "md", "tex")]
        figures = [f"figures/{f}.{kind}" for f in self.figures() for kind in ("png", "pdf")]
        return [f"{self.folder}/{name}" for name in tables + figures]


_TABLES = {
    "margot": "appendix",
    "generated": "generated",
    "gridworld": "gridworld",
    "smokers": "markov-logic",
    "models": "models",
}
