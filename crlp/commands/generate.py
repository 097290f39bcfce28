"""crlp generate"""

import textwrap
from argparse import Namespace
from pathlib import Path

from crlp.commands.shared import check_outputs, print_lines
from crlp.commands.terminal import tell, working
from crlp.formats.model_file import kind_for, write
from crlp.instances import APPENDIX, FAMILIES, STAND_INS, build
from crlp.instances.catalogue import GRAPHS


def run(arguments: Namespace) -> int:
    name, parameters = arguments.name, arguments.parameters
    if name is None:
        for title, names in (("instances", APPENDIX), ("families", FAMILIES), ("graphs", GRAPHS)):
            print(textwrap.fill(f"{title}: {' '.join(names)}", 100, subsequent_indent="  "))
        return 0
    path = arguments.output or "-".join([name, *(Path(p).stem for p in parameters)]) + ".mps"
    kind_for(path)
    check_outputs(parameters, [path])
    with working("generate"):
        lp = build(name, *parameters, **dict(arguments.option))
        if arguments.inequality_form:
            lp = lp.to_inequality_form()
    write(lp, path)
    if name in STAND_INS:
        tell(f"{name} is a stand-in: fitted to the published sizes, it may not be Margot's graph")
    counts = {"columns": lp.num_cols, "rows": lp.num_rows, "nonzeros": lp.A.nnz}
    print_lines({**{label: f"{count:,}" for label, count in counts.items()}, "model": path})
    return 0
