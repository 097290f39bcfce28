"""measure.py JOB OUTPUT: take one measurement."""

import json
import sys

from crlp.formats.whole import write_text
from crlp.study.measuring.measure import measure

write_text(sys.argv[2], json.dumps(measure(json.loads(sys.argv[1])), indent=1))
