"""crlp generate"""

import textwrap
from argparse import Namespace
from pathlib import Path

from crlp.commands.inputs import check_outputs
from crlp.commands.sizes import nonzeros
from crlp.commands.terminal import print_lines, tell, working
from crlp.formats.suffixes import kind_for, stem
from crlp.formats.writing import write
from crlp.instances import APPENDIX, FAMILIES, STAND_INS, build
from crlp.instances.catalogue import GRAPHS, SEMIDEFINITE_FAMILIES, family_of


def run(arguments: Namespace) -> int:
    name, parameters = arguments.name, arguments.parameters
    if name is None:
        families = [*FAMILIES, *SEMIDEFINITE_FAMILIES]
        for title, names in (("instances", APPENDIX), ("families", families), ("graphs", GRAPHS)):
            print(textwrap.fill(f"{title}: {' '.join(names)}", 100, subsequent_indent="  "))
        return 0
    is_semidefinite = family_of(name) in SEMIDEFINITE_FAMILIES
    if is_semidefinite and arguments.inequality_form:
        raise ValueError("--inequality-form is for linear programs")
    title = "-".join([name, *(Path(stem(p)).stem for p in parameters)])
    path = arguments.output or title + (".dat-s" if is_semidefinite else ".mps")
    kind_for(path)
    check_outputs(parameters, [path])
    with working("generate"):
        model = build(name, *parameters, **dict(arguments.option))
        if arguments.inequality_form:
            model = model.to_inequality_form()
    write(model, path)
    if name in STAND_INS:
        tell(f"{name} is a stand-in: fitted to the published sizes, it may not be Margot's graph")
    counts = {"columns": model.num_cols, "rows": model.num_rows, "nonzeros": nonzeros(model)}
    print_lines({**{label: f"{count:,}" for label, count in counts.items()}, "model": path})
    return 0
