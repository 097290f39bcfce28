"""Speed, always as a ratio within one run. Each module's `rows` measures one table."""

import importlib
import warnings
from collections.abc import Sequence

from crlp.formats import FormatWarning
from crlp.study.measuring.machine import describe_machine
from crlp.study.presenting.render import Table


def run(name: str, models: Sequence[str] = (), scale: float = 1) -> Table:
    """`models` are files or folders. `scale` multiplies the size of what is generated."""
    module = importlib.import_module(f"{__name__}.{name}")
    title, _, method = (module.__doc__ or "").partition("\n\n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)  # about integrality, in each file of MIPLIB
        rows = list(module.rows(models, scale))
    machine = "; ".join(describe_machine().values())
    return Table(title.rstrip("."), rows, f"{' '.join(method.split())} {machine}.")
