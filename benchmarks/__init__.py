"""Speed, always as a ratio within one run. Each module's `rows` measures one table."""

import importlib
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata

from crlp.formats import FormatWarning
from crlp.study.measuring.machine import describe_machine
from crlp.study.presenting.render import Table

_RIVALS = ("clarabel", "scs", "piqp", "cplex")


def run(
    name: str,
    models: Sequence[str] = (),
    scale: float = 1,
    convex: Sequence[str] = (),
    exact: Sequence[str] = (),
) -> Table:
    """`models` are files or folders. `scale` multiplies the size of what is generated.

    `convex` and `exact` take the place of `models` in the benchmarks of those subjects.
    """
    module = importlib.import_module(f"{__name__}.{name}")
    title, _, method = (module.__doc__ or "").partition("\n\n")
    own_models = {"quadratic": convex, "semidefinite": convex, "exact": exact}.get(name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)  # about integrality, in each file of MIPLIB
        rows = list(module.rows(own_models or models, scale))
    return Table(title.rstrip("."), rows, f"{' '.join(method.split())} Machine: {_machine()}.")


def _machine() -> str:
    parts = list(describe_machine().values())
    for package in _RIVALS:
        with suppress(metadata.PackageNotFoundError):
            parts.append(f"{package} {metadata.version(package)}")
    return "; ".join(parts)
