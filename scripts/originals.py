"""originals.py JOB OUTPUT: find Margot's or MIPLIB's files, and say once which are missing."""

import json
import sys

from crlp.formats.atomic_write import write_text
from crlp.study.measuring.sources import find_files

try:
    entries, note = find_files(json.loads(sys.argv[1]))
except (OSError, ValueError) as error:
    sys.exit(f"Error: {error}")
if note:
    print(note, file=sys.stderr)
write_text(sys.argv[2], json.dumps(entries, indent=1))
