"""collect.py ORIGINALS OUTPUT: join the measurements whose files standard input lists, one a line.

The list is too long for a command line.
"""

import sys

from crlp.study.measurements import collect

collect(sys.stdin.read().splitlines(), sys.argv[2], originals=sys.argv[1])
