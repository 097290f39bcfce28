"""CPLEX's XML. Of a pool of solutions the first is read."""

from typing import TYPE_CHECKING

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name, number

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def recognises(text: str) -> bool:
    return text.startswith("<")


def _solution(text: str) -> "Element":
    from xml.etree.ElementTree import fromstring

    # Without a DOCTYPE there are no entities that could swell.
    if "<CPLEXSolution" not in text or "<!DOCTYPE" in text:
        raise FormatError("this is a web page, or other XML than CPLEX's solution")
    return [*fromstring(text).iter("CPLEXSolution")][:1].pop()


def verdict(text: str) -> str:
    return _solution(text).findall("header")[0].get("solutionStatusString", "")


def parse(text: str) -> Listing:
    root = _solution(text)
    rows = [row.attrib for row in root.iter("constraint") if "dual" in row.attrib]
    objective = root.findall("header")[0].get("objectiveValue")
    return Listing(
        by_name((entry.attrib["name"], entry.attrib["value"]) for entry in root.iter("variable")),
        by_name((row["name"], row["dual"]) for row in rows) if rows else None,
        number(objective, "the objective") if objective else None,
    )
