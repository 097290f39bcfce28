"""crlp solve"""

import time
from argparse import Namespace
from dataclasses import replace

from crlp.commands.answers import report
from crlp.commands.inputs import check_outputs, folding_options, read_file
from crlp.commands.terminal import tell, working
from crlp.model import linear_part
from crlp.solving import solve
from crlp.solving.certificate import unwritten, why_uncertifiable, write_certificate


def run(arguments: Namespace) -> int:
    if arguments.certificate in ("", "-"):
        raise ValueError("--certificate needs the name of a file")
    check_outputs([arguments.file], [arguments.output, arguments.certificate])
    with working("read") as phase:
        start = time.perf_counter()
        lp = read_file(arguments, phase)
        reading = time.perf_counter() - start
        solution = solve(
            lp,
            solver=arguments.solver,
            adaptive=arguments.adaptive,
            exact=arguments.exact or arguments.certificate is not None,
            vertex=arguments.vertex,
            repair=not arguments.no_repair,
            verbose=arguments.verbose,
            time_limit=arguments.time_limit,
            options=dict(arguments.option),
            tolerance=arguments.tolerance,
            on_phase=phase,
            **folding_options(arguments),
        )
    code = report(lp, replace(solution, times={"read": reading, **solution.times}), arguments)
    if arguments.certificate is not None:
        if reason := why_uncertifiable(solution):
            tell(unwritten(reason, arguments.certificate))
        else:
            write_certificate(linear_part(lp), solution, arguments.certificate)
    return code
