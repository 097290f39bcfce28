"""The command line: its arguments, and what becomes of errors. The work is in `commands`."""

import argparse
import errno
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from crlp import __version__
from crlp.checking.tolerances import TOLERANCE
from crlp.commands.terminal import BAD_INPUT, INTERRUPTED, tell
from crlp.formats import FormatWarning
from crlp.formats.packing import MAX_BYTES
from crlp.reduction.methods import METHODS
from crlp.runtime import reason_for

_DESCRIPTION = """Fold linear, integer and convex programs by colour refinement.

To fold a model is to merge the variables, and the constraints, that no solver
could tell apart. Each merged group is a class. The smaller model has the same
optimum. To lift its answer is to carry it back to the original."""

_EXIT_CODES = """exit codes:
  0  done; an answer is optimal (after lift, perhaps only feasible)
  2  bad arguments or input
  3  infeasible
  4  unbounded
  5  stopped at a time or iteration limit
  6  no checked answer: inaccurate, unknown, or the solver failed
130  interrupted"""


def _size(text: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([KMGT]?)(I?B)?", text.upper())
    if not found:
        raise argparse.ArgumentTypeError(
            f"expected a number of bytes such as 500M or 4G, not {text!r}"
        )
    return int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " "))


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    for convert in (int, float):
        try:
            return name, convert(value)
        except ValueError:
            continue
    return name, {"true": True, "false": False}.get(value.lower(), value)


def _parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {
        "epilog": _EXIT_CODES,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = argparse.ArgumentParser(
        prog="crlp",
        description=_DESCRIPTION,
        **layout,
    )
    parser.add_argument("--version", action="version", version=f"crlp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    reading, folding, answering = (argparse.ArgumentParser(add_help=False) for _ in range(3))
    add = reading.add_argument
    add(
        "file",
        metavar="FILE",
        help="an LP, MPS or SDPA file, perhaps compressed; - is standard input",
    )
    add(
        "--max-size",
        type=_size,
        default=MAX_BYTES,
        metavar="BYTES",
        help="the most bytes to unpack from FILE (default 1G)",
    )
    add(
        "--integer", action="store_true", help="keep integer variables, which are otherwise relaxed"
    )
    add = folding.add_argument
    add(
        "--method",
        choices=METHODS,
        default="refinement",
        help="fold by colour refinement (the default), only by symmetries, or not at all",
    )
    add(
        "--engine",
        choices=("nauty", "bliss"),
        default="nauty",
        help="the library that finds symmetries for --method orbits (default nauty)",
    )
    add("--iterate", action="store_true", help="fold again until nothing changes")
    add(
        "--scaled",
        action="store_true",
        help="also merge rows that differ by a factor, and negated or complemented variables",
    )
    add(
        "--threads",
        type=int,
        metavar="N",
        help="how many processors may be busy (default: all, up to 8)",
    )
    add = answering.add_argument
    add("-o", "--output", "--solution", metavar="FILE", help="write the solution; .json has duals")
    add("--json", action="store_true", help="print the summary as JSON")
    add(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        help="the largest residual and gap that count as optimal (default 1e-6)",
    )

    def command(name: str, summary: str, *parents: argparse.ArgumentParser) -> Any:
        return commands.add_parser(
            name, help=summary, description=summary, parents=parents, **layout
        ).add_argument

    add = command("solve", "fold, solve and check a model", reading, folding, answering)
    add(
        "--solver",
        help="highs, clarabel, scs, cvxopt, or any that CVXPY knows (default: by the model)",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="the limit on all work but reading (default: none)",
    )
    add("--vertex", action="store_true", help="give a basic solution, which can take far longer")
    add(
        "--adaptive",
        action="store_true",
        help="first try to prove the optimum with far more merging",
    )
    add("--exact", action="store_true", help="prove the answer in rational arithmetic")
    add("--no-repair", action="store_true", help="run the solver once, and only check its answer")
    add("-v", "--verbose", action="store_true", help="show each attempt and the solver's log")
    add("--certificate", metavar="FILE", help="write the proof as a VIPR file; implies --exact")
    repeated: dict[str, Any] = {"type": _setting, "action": "append", "metavar": "NAME=VALUE"}
    add("--option", default=[], help="an option of the solver; may be repeated", **repeated)

    add = command("info", "show how far a model folds", reading, folding)
    add("--json", action="store_true", help="print the facts as JSON")
    add(
        "--plot",
        nargs="?",
        const="",
        metavar="IMAGE",
        help="draw the matrix, with merged rows and columns side by side",
    )

    add = command("reduce", "write the folded model for another solver", reading, folding)
    add("-o", "--output", required=True, metavar="FILE", help="the folded model: .mps, .lp, .dat-s")
    add(
        "--map",
        metavar="FILE",
        help="the map that crlp lift needs (default: the output's name, ending in .map)",
    )

    add = command("lift", "carry another solver's solution back, and check it", reading, answering)
    add("map", metavar="MAP", help="the map that crlp reduce wrote for FILE")
    add("listing", metavar="SOLUTION", help="a solution of the folded model")

    add = command("generate", "write a benchmark instance")
    add("name", nargs="?", metavar="NAME", help="such as cod105, or a family; none lists them")
    examples = "as in: cod 12 3, smokers edges.csv, sherali_adams sts27 2"
    add("parameters", nargs="*", metavar="PARAMETER", help=examples)
    add("-o", "--output", metavar="FILE", help=".mps, .lp or .dat-s (default: named after NAME)")
    add("--option", default=[], help="a keyword of the generator; may be repeated", **repeated)
    add("--inequality-form", action="store_true", help="free variables and rows G x <= h")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FormatWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            code = importlib.import_module(f"crlp.commands.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return 141  # as if by SIGPIPE
    except (OSError, ValueError, MemoryError, ModuleNotFoundError) as error:
        if _is_output_full(error):
            _discard_output()
        tell(f"error: {_reason(error)}")
        return BAD_INPUT
    return code


def _reason(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return reason_for(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, OSError) and _is_output_full(error):
        return f"standard output: {error.strerror}"
    return str(error)


def _is_output_full(error: Exception) -> bool:
    """All other files name themselves."""
    no_room = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
    return isinstance(error, OSError) and not error.filename and error.errno in no_room


def _discard_output() -> None:
    """Or Python would fail again when it flushes that at its exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
