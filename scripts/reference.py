"""reference.py FILE...: make these files of a run the contents of results/reference/."""

import sys
from pathlib import Path

from crlp.study.presenting.reference import refresh

measurements = Path(sys.argv[1])
refresh([Path(name) for name in sys.argv[1:]], measurements.parent.with_name("reference"))
