"""figure.py MEASUREMENTS NAME OUTPUT...: draw one figure in each format."""

import sys

from crlp.study.measurements import load
from crlp.study.presenting.figures import FIGURES
from crlp.study.presenting.style import save

figure = FIGURES[sys.argv[2]](load(sys.argv[1]))
for path in sys.argv[3:]:
    save(figure, path)
