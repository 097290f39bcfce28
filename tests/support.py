"""Reference data, outside programs, and the command line."""

import csv
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import highspy
import numpy as np
import pytest

import crlp
from crlp.formats.model_arrays import model_arrays

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


def shared_rows(name, start=""):
    """The rows of a reference table as test parameters, named by their first column."""
    if not (SHARED / name).exists():
        skip = pytest.mark.skip(reason=f"the reference data ../shared/{name} is absent")
        return [pytest.param(None, marks=skip)]
    rows = csv.DictReader((SHARED / name).read_text().splitlines())
    named = [pytest.param(row, id=next(iter(row.values()))) for row in rows]
    return [each for each in named if each.id.startswith(start)]


def read_quietly(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", crlp.formats.FormatWarning)
        return crlp.read(path)


def numbers_of(lp):
    """Every number of a model as bytes, so that equal means bit for bit."""
    return {name: np.asarray(array).tobytes() for name, array in model_arrays(lp).items()}


def highs_reading(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("small_matrix_value", 1e-12)
    solver.setOptionValue("large_matrix_value", np.inf)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver


def program(name, *arguments, **options):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    done = subprocess.run([name, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def command(*arguments, **options):
    """The command line, in a process of its own."""
    line = [sys.executable, "-m", "crlp", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, **options)


SMALL_LP = """\\ Two machines
Maximize
 profit: 3 x + 3 y
Subject To
 hours: x + y <= 4
Bounds
 x <= 3
 y <= 3
End
"""

SMALL_MPS = """NAME small
OBJSENSE
    MAX
ROWS
 N profit
 L hours
COLUMNS
 x profit 3 hours 1
 y profit 3 hours 1
RHS
 rhs hours 4
BOUNDS
 UP bnd x 3
 UP bnd y 3
ENDATA
"""
