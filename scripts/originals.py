"""originals.py JOB OUTPUT: find Margot's or MIPLIB's files, and say once which are missing."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

from crlp.formats.atomic_write import write_text
from crlp.instances.fetching import Limits
from crlp.instances.originals import collection, obtain

job = json.loads(sys.argv[1])
limits = Limits(job["timeout"], job["retries"], int(job["max_mb"] * 2**20))
if "address" in job:
    found, note = collection(job["names"], job["address"], Path(job["cache"]), limits)
else:
    folder = Path(job["folder"]).expanduser() if job["folder"] else None
    found, note = obtain(
        job["names"], job["index"], Path(job["cache"]), folder, job["demand"], limits
    )
if note:
    print(note, file=sys.stderr)
write_text(sys.argv[2], json.dumps({name: asdict(file) for name, file in found.items()}, indent=1))
