"""measure.py JOB OUTPUT...: take the measurements of one instance."""

import json
import sys

from crlp.study.measuring.cells import measure_cells

measure_cells(json.loads(sys.argv[1]), sys.argv[2:])
