"""crlp reduce"""

from argparse import Namespace
from pathlib import Path

from crlp.commands.inputs import check_outputs, read_and_reduce
from crlp.commands.sizes import print_sizes
from crlp.commands.terminal import print_lines, tell
from crlp.formats.lift_map import export
from crlp.formats.suffixes import kind_for, stem
from crlp.model import linear_part


def run(arguments: Namespace) -> int:
    kind_for(arguments.output)
    map_path = arguments.map or str(
        Path(arguments.output).with_name(f"{stem(arguments.output)}.map")
    )
    check_outputs([arguments.file], [arguments.output, map_path])
    reduction = read_and_reduce(arguments)
    lift_map = export(reduction, arguments.output, map_path)
    print_sizes(reduction)
    print_lines({"model": arguments.output, "map": map_path})
    if lift_map.negated:
        tell(
            "the file minimises the negated objective, as not every solver would read another sense"
        )
    offset = linear_part(reduction.lp).offset
    if offset and not linear_part(lift_map.exported()).offset:
        tell(f"the file leaves out the objective's constant, {offset:g}")
    return 0
