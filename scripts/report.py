"""report.py MEASUREMENTS OUTPUT VIEW...: write the report around these tables and figures."""

import sys

from crlp.formats.atomic_write import write_text
from crlp.study.measurements import load
from crlp.study.presenting.report import report

write_text(sys.argv[2], report(load(sys.argv[1]), sys.argv[3:]))
