"""crlp lift"""

from argparse import Namespace
from dataclasses import replace

from crlp.checking import check
from crlp.commands.shared import check_outputs, report
from crlp.commands.terminal import working
from crlp.formats import read
from crlp.formats.lift_map import read_map
from crlp.formats.solutions import read_solution


def run(arguments: Namespace) -> int:
    check_outputs([arguments.file, arguments.map, arguments.listing], [arguments.output])
    with working("read") as phase:
        lp = read(arguments.file, max_bytes=arguments.max_size)
        lift_map = read_map(arguments.map, lp)
        listing = read_solution(arguments.listing, arguments.max_size)
        phase("lift")
        solution = check(lp, lift_map.lift(listing), arguments.tolerance)
    if solution.status == "inaccurate":
        advice = "; if the solver printed few digits, ask it for more or raise --tolerance"
        solution = replace(solution, message=solution.message + advice)
    return report(lp, solution, arguments)
