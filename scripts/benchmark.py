"""benchmark.py NAME SETTINGS OUTPUT...: run one benchmark and write its table."""

import json
import sys

from crlp.study.benchmarks import run
from crlp.study.presenting.render import save_table

table = run(sys.argv[1], **json.loads(sys.argv[2]))
for path in sys.argv[3:]:
    save_table(table, path)
