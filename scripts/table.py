"""table.py MEASUREMENTS NAME OUTPUT...: write one table in each format."""

import sys

from crlp.study.measurements import load
from crlp.study.presenting.render import save_table
from crlp.study.presenting.tables import TABLES

table = TABLES[sys.argv[2]](load(sys.argv[1]))
for path in sys.argv[3:]:
    save_table(table, path)
