"""Reads and folds the model that a command names, and looks at its outputs first."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from crlp.commands.terminal import working
from crlp.formats.reading import read_model
from crlp.model import Model
from crlp.reduction import Reduction, reduce


def check_outputs(inputs: list[str], outputs: list[str | None]) -> None:
    """Refuse, before any long work, an output that has no folder or would replace another file."""
    taken = [Path(name).resolve() for name in inputs]
    for name in filter(None, outputs):
        path = Path(name).resolve()
        if path in taken:
            raise ValueError(f"{name} would overwrite another file of this command")
        if not path.parent.is_dir():
            raise ValueError(f"{name}: there is no folder {Path(name).parent}")
        taken.append(path)


def folding_options(arguments: Namespace) -> dict[str, Any]:
    names = ("method", "engine", "iterate", "scaled", "threads")
    return {name: getattr(arguments, name) for name in names}


def read_file(arguments: Namespace, phase: Callable[[str], None]) -> Model:
    def progress(share: float) -> None:
        phase(f"read {share:.0%}")

    return read_model(arguments.file, arguments.max_size, progress, arguments.integer, convex=True)


def read_and_reduce(arguments: Namespace) -> Reduction[Any]:
    with working("read") as phase:
        lp: Any = read_file(arguments, phase)
        phase("reduce")
        return reduce(lp, **folding_options(arguments))
