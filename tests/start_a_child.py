"""For the tests of wheels, which have no pytest: a child process starts and gives an answer."""

import crlp
from crlp.concurrency import placement

if __name__ == "__main__":
    placement.BRIEF_SECONDS, placement._here = -1, None  # so this process cannot do the work
    found = crlp.solve(crlp.LinearProgram([2], [[1]], 5), time_limit=60, repair=False)
    assert (found.status, found.objective) == ("optimal", 10), found.message
