"""Certificates in the VIPR format, version 1.0 (github.com/scipopt/vipr).

A certificate states the model, a point, and one combination of the constraints that gives the
bound. The format has no ranges, so a two-sided row is two constraints. It has no constant in the
objective, so that is the cost of a further variable which is fixed at 1.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from crlp.formats import packing
from crlp.formats.atomic_write import replacing
from crlp.formats.text import FilePath
from crlp.model import LinearProgram, labels
from crlp.model.long_fractions import fraction, text_of
from crlp.model.proof import Proof
from crlp.model.rational import Bounds, RationalProgram
from crlp.model.rationals import Rationals

# Words stand between spaces, and a checker takes one that starts with % for a comment.
_UNSAFE = re.compile(r"[^!-~]|[%{}]")
_CONSTANT = "crlp_constant"


@dataclass(frozen=True)
class _Constraint:
    name: str
    sense: str  # E, G or L
    side: Any
    terms: str
    multiplier: Any  # in the combination, for the minimisation


def write_vipr(lp: LinearProgram, model: RationalProgram, proof: Proof, path: FilePath) -> None:
    """`proof` must be a checked one of optimality or infeasibility, for the `model` of `lp`."""
    with replacing(path) as draft, packing.create(draft) as file:
        file.writelines(f"{line}\n".encode() for line in _lines(lp, model, proof))


def _lines(lp: LinearProgram, model: RationalProgram, proof: Proof) -> Iterator[str]:
    is_optimum, sense = proof.status == "optimal", -1 if lp.maximize else 1
    y = proof.row_duals if is_optimum else proof.dual_ray
    assert y is not None
    d = model.c - model.A.T @ y if is_optimum else -(model.A.T @ y)
    row_names, col_names = labels(lp)
    variables, costs = list(col_names), list(model.c.fractions())
    singles = [f"1 {j} 1" for j in range(lp.num_cols)]
    bounds = list(_constraints(col_names, model.cols, singles, d))
    rows = list(_constraints(row_names, model.rows, _row_terms(model), y))
    if model.offset or not (bounds or rows):  # viprchk refuses a model without constraints
        multiplier = model.offset if is_optimum else 0
        bounds.append(_Constraint(_CONSTANT, "E", 1, f"1 {lp.num_cols} 1", multiplier))
        variables.append(_CONSTANT)
        costs.append(model.offset)
    constraints = bounds + rows
    integers = [] if lp.integrality is None else np.flatnonzero(lp.integrality).tolist()

    yield "VER 1.0"
    yield f"VAR {len(variables)}"
    yield from _distinct_words(variables)
    yield " ".join(map(str, ["INT", len(integers), *integers]))
    yield f"OBJ {'max' if lp.maximize else 'min'}"
    yield _sparse([sense * cost for cost in costs])
    yield f"CON {len(constraints)} {len(bounds)}"
    *names, derived = _distinct_words([*(each.name for each in constraints), "conclusion"])
    for name, each in zip(names, constraints, strict=True):
        yield f"{name} {each.sense} {text_of(each.side)} {each.terms}"

    if is_optimum:
        assert proof.x is not None
        value = text_of(sense * (model.c.dot(proof.x) + model.offset))
        point = [*proof.x.fractions(), 1][: len(variables)]
        multipliers = [sense * each.multiplier for each in constraints]
        conclusion = f"{'L' if lp.maximize else 'G'} {value} OBJ"
        yield from (f"RTP range {value} {value}", "SOL 1", f"optimum {_sparse(point)}")
    else:
        multipliers, conclusion = _crossing(model, constraints), "G 1 0"
        total = sum(m * each.side for m, each in zip(multipliers, constraints, strict=True) if m)
        multipliers = [multiplier and multiplier / total for multiplier in multipliers]
        yield from ("RTP infeas", "SOL 0")
    yield "DER 1"
    yield f"{derived} {conclusion} {{ lin {_sparse(multipliers)} }} -1"


def _constraints(
    names: Sequence[str], bounds: Bounds, terms: list[str], duals: Rationals
) -> Iterator[_Constraint]:
    """One for each finite bound, or for two that are equal. A dual goes to its own bound."""
    lowers, uppers, multipliers = (v.fractions() for v in (bounds.lower, bounds.upper, duals))
    for k in range(len(names)):
        dual, is_two_sided = multipliers[k], bounds.has_lower[k] and bounds.has_upper[k]
        if is_two_sided and lowers[k] == uppers[k]:
            yield _Constraint(names[k], "E", lowers[k], terms[k], dual)
            continue
        if bounds.has_lower[k]:
            name = f"{names[k]}_lower" if is_two_sided else names[k]
            yield _Constraint(name, "G", lowers[k], terms[k], max(dual, 0))
        if bounds.has_upper[k]:
            name = f"{names[k]}_upper" if is_two_sided else names[k]
            yield _Constraint(name, "L", uppers[k], terms[k], min(dual, 0))


def _crossing(model: RationalProgram, constraints: list[_Constraint]) -> list[Any]:
    """The multipliers of infeasibility. Two crossed bounds need no ray: they are subtracted."""
    if not (model.rows.crossed().any() or model.cols.crossed().any()):
        return [each.multiplier for each in constraints]
    multipliers = [0] * len(constraints)
    for k, (lower, upper) in enumerate(pairwise(constraints)):
        is_pair = (lower.sense, upper.sense, lower.terms) == ("G", "L", upper.terms)
        if is_pair and lower.side > upper.side:
            multipliers[k : k + 2] = 1, -1
            break
    return multipliers


def _row_terms(model: RationalProgram) -> list[str]:
    A = model.A
    entries: list[list[str]] = [[] for _ in range(A.shape[0])]
    numerators = A.values.numerators.tolist()
    texts = {n: text_of(fraction(n, A.values.denominator)) for n in set(numerators)}
    for i, j, numerator in zip(A.rows.tolist(), A.cols.tolist(), numerators, strict=True):
        entries[i].append(f"{j} {texts[numerator]}")
    return [" ".join([str(len(row)), *row]) for row in entries]


def _sparse(values: Sequence[Any]) -> str:
    """The number of nonzeros, and then each with its place."""
    pairs = [f"{k} {text_of(value)}" for k, value in enumerate(values) if value]
    return " ".join([str(len(pairs)), *pairs])


def _distinct_words(names: Sequence[str]) -> list[str]:
    words: dict[str, None] = {}
    for k, name in enumerate(names):
        word = _UNSAFE.sub("_", name) or "_"
        while word in words:
            word = f"{word}#{k}"
        words[word] = None
    return list(words)
