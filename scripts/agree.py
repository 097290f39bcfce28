"""agree.py MEASUREMENTS OUTPUT: fail, naming the instance, if the methods disagree."""

import sys

from crlp.formats.atomic_write import write_text
from crlp.study.measurements import check_agreement, load

try:
    write_text(sys.argv[2], check_agreement(load(sys.argv[1])))
except ValueError as error:
    sys.exit(f"Error: {error}")
