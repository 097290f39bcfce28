"""benchmark.py NAME SETTINGS OUTPUT...: run one benchmark and write its table."""

import importlib
import json
import sys
from pathlib import Path

from crlp.study.presenting.render import save_table

# The benchmarks are not installed, and the workflow may run in another folder.
sys.path.append(str(Path(__file__).parent.parent))
table = importlib.import_module("benchmarks").run(sys.argv[1], **json.loads(sys.argv[2]))
for path in sys.argv[3:]:
    save_table(table, path)
