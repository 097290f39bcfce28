"""crlp info"""

import json
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from crlp.arrays import Ints
from crlp.checking.tolerances import TOLERANCE
from crlp.commands.inputs import check_outputs, folding_options, read_and_reduce
from crlp.commands.sizes import cone_orders, print_sizes, sizes
from crlp.commands.terminal import print_lines, printable, tell
from crlp.model import LinearProgram, labels, linear_part
from crlp.reduction import Reduction, reduce
from crlp.reduction.methods import source_for
from crlp.reduction.shrinking import shrink, with_whole_bounds
from crlp.solving.limits import MAX_SHARE_WORTH_FOLDING
from crlp.wording import counted

_CLASSES_SHOWN, _MEMBERS_SHOWN = 5, 6


def run(arguments: Namespace) -> int:
    check_outputs([arguments.file], [arguments.plot])
    reduction = read_and_reduce(arguments)
    row_names, col_names = labels(linear_part(reduction.original))
    largest = {
        "column": _largest(reduction.cols, col_names),
        "row": _largest(reduction.rows, row_names),
    }
    before, after = reduction.original.size, reduction.lp.size
    share = after / before if before else 1.0
    worthwhile = share <= MAX_SHARE_WORTH_FOLDING
    further = _further(reduction, arguments)
    shrunk = _shrunk(linear_part(reduction.lp), arguments)
    if arguments.json:
        pairs = {**sizes(reduction), **cone_orders(reduction)}
        counts = {name: {"before": a, "after": b} for name, (a, b) in pairs.items()}
        classes = {f"largest_{side}_classes": found for side, found in largest.items()}
        print(json.dumps({**counts, "worthwhile": worthwhile, **classes, **shrunk, **further}))
    else:
        print_sizes(reduction)
        print_lines({"worth it": _verdict(share, worthwhile)})
        for size in further.values():
            columns, rows = counted(size["columns"], "column"), counted(size["rows"], "row")
            print_lines({"signs": f"--scaled goes further, to {columns} and {rows}"})
        if shrunk:
            size = shrunk["shrunk"]
            columns, rows = counted(size["columns"], "column"), counted(size["rows"], "row")
            print_lines({"shrunk": f"solve also tries a relaxation with {columns} and {rows}"})
        for side, found in largest.items():
            print(f"\nlargest {side} classes\n" if found else "", end="")
            for entry in found:
                more = ", ..." if entry["size"] > _MEMBERS_SHOWN else ""
                print(f"{entry['size']:>10,}  {printable(', '.join(entry['members']))}{more}")
    if arguments.plot is not None:
        from crlp.study.presenting.pictures import ordered_matrix
        from crlp.study.presenting.style import save

        path = arguments.plot or f"{linear_part(reduction.original).name or 'model'}-classes.png"
        save(ordered_matrix(reduction), path)
        tell(f"wrote {path}")
    return 0


def _further(reduction: Reduction[Any], arguments: Namespace) -> dict[str, dict[str, int]]:
    """The size with --scaled, if that is smaller."""
    if arguments.scaled or arguments.method != "refinement":
        return {}
    scaled = reduce(reduction.original, **{**folding_options(arguments), "scaled": True}).lp
    if Reduction.shape_of(scaled) == reduction.shape:
        return {}
    return {"scaled": {"columns": scaled.num_cols, "rows": scaled.num_rows}}


def _shrunk(lp: LinearProgram, arguments: Namespace) -> dict[str, dict[str, int]]:
    """The size of the relaxation that helps to solve an integer program."""
    source = source_for(arguments.method, arguments.engine, arguments.threads)
    if lp.integrality is None or source is None:
        return {}
    shrunk = shrink(with_whole_bounds(lp, TOLERANCE), source).lp
    return {"shrunk": {"columns": shrunk.num_cols, "rows": shrunk.num_rows}}


def _verdict(share: float, worthwhile: bool) -> str:
    if worthwhile:
        return f"yes: the folded model is {1 / share:,.1f} times smaller"
    found = "nothing folds" if share == 1 else f"folding removes only {1 - share:.1%}"
    return f"no: {found}"


def _largest(classes: Ints, names: Sequence[str]) -> list[dict[str, Any]]:
    counts = np.bincount(classes[classes >= 0])
    return [
        {
            "size": int(counts[c]),
            "members": [names[k] for k in np.flatnonzero(classes == c)[:_MEMBERS_SHOWN]],
        }
        for c in np.argsort(-counts, kind="stable")[:_CLASSES_SHOWN]
        if counts[c] > 1
    ]
