"""crlp solve"""

import time
from argparse import Namespace
from dataclasses import replace

from crlp.commands.shared import check_outputs, folding_options, read_file, report
from crlp.commands.terminal import working
from crlp.solving import solve


def run(arguments: Namespace) -> int:
    check_outputs([arguments.file], [arguments.output])
    with working("read") as phase:
        start = time.perf_counter()
        lp = read_file(arguments, phase)
        reading = time.perf_counter() - start
        solution = solve(
            lp,
            solver=arguments.solver,
            adaptive=arguments.adaptive,
            vertex=arguments.vertex,
            time_limit=arguments.time_limit,
            options=dict(arguments.option),
            tolerance=arguments.tolerance,
            on_phase=phase,
            **folding_options(arguments),
        )
    return report(lp, replace(solution, times={"read": reading, **solution.times}), arguments)
