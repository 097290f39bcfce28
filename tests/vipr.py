"""Checks VIPR certificates that use linear combinations alone. It shares no code with crlp."""

from fractions import Fraction
from types import SimpleNamespace

SENSES = {"G": 1, "E": 0, "L": -1}


class Refused(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Refused(reason)


def verified(text):
    """The model that the certificate states, and what it proves of it."""
    try:
        return _verified(iter(text.split()))
    except (StopIteration, RuntimeError, ValueError, LookupError) as error:
        raise Refused(f"malformed: {error!r}") from None


def _verified(words):
    def expect(*keywords):
        for keyword in keywords:
            require(next(words) == keyword, f"expected {keyword}")

    def vector(size):
        if (count := next(words)) == "OBJ":
            return objective
        pairs = [(int(next(words)), Fraction(next(words))) for _ in range(int(count))]
        require(len(dict(pairs)) == len(pairs), "an index is repeated")
        require(all(0 <= k < size for k, _ in pairs), "an index is out of range")
        return {k: value for k, value in pairs if value}

    def constraint():
        name, sense, side = next(words), SENSES[next(words)], Fraction(next(words))
        require(not name.startswith("%"), "a name reads as a comment")
        return SimpleNamespace(name=name, sense=sense, side=side, terms=vector(len(names)))

    def dot(a, b):
        return sum(value * b.get(k, 0) for k, value in a.items())

    expect("VER", "1.0", "VAR")
    names = [next(words) for _ in range(int(next(words)))]
    expect("INT")
    integers = [int(next(words)) for _ in range(int(next(words)))]
    expect("OBJ")
    sense = {"min": 1, "max": -1}[next(words)]
    objective = vector(len(names))
    expect("CON")
    count, bounds = int(next(words)), int(next(words))
    require(count > 0, "viprchk needs a constraint")
    constraints = [constraint() for _ in range(count)]
    require(all(len(each.terms) == 1 for each in constraints[:bounds]), "bounds must come first")
    require(len({each.name for each in constraints}) == count, "a name is repeated")
    expect("RTP")
    claim = {"infeas": list, "range": lambda: [Fraction(next(words)) for _ in range(2)]}[
        next(words)
    ]()
    expect("SOL")
    values = []
    for _ in range(int(next(words))):
        _, x = next(words), vector(len(names))
        require(all(x.get(j, 0) % 1 == 0 for j in integers), "the point is fractional")
        for each in constraints:
            slack = dot(each.terms, x) - each.side
            require(slack * each.sense > 0 or slack == 0, f"the point violates {each.name}")
        values.append(dot(objective, x))
    expect("DER", "1")
    derived = constraint()
    expect("{", "lin")
    multipliers = vector(count)
    expect("}", "-1")
    require(next(words, None) is None, "there is more after the end")

    terms, side = {}, 0
    for k, factor in multipliers.items():
        require(
            factor * constraints[k].sense * derived.sense >= 0, "a multiplier has the wrong sign"
        )
        side += factor * constraints[k].side
        for j, value in constraints[k].terms.items():
            terms[j] = terms.get(j, 0) + factor * value
    require({j: v for j, v in terms.items() if v} == derived.terms, "the terms do not follow")
    require(
        derived.sense and (side - derived.side) * derived.sense >= 0, "the side does not follow"
    )
    if claim:
        bound, reached = claim[::sense]
        require((derived.terms, derived.sense) == (objective, sense), "this is not the objective")
        require((derived.side - bound) * sense >= 0, "the bound is not derived")
        require(any((reached - value) * sense >= 0 for value in values), "no point is good enough")
    else:
        require(not derived.terms and derived.side * derived.sense > 0, "there is no contradiction")
    return SimpleNamespace(names=names, objective=objective, constraints=constraints, range=claim)
