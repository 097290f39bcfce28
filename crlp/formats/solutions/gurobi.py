"""Gurobi's JSON. It has duals with the parameter JSONSolDetail=1."""

import json

from crlp.formats.solutions.listing import Listing, by_name, number

_STATUSES = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible or unbounded",
    5: "unbounded",
    7: "iteration limit",
    8: "node limit",
    9: "time limit",
    10: "solution limit",
    11: "interrupted",
    13: "suboptimal",
    15: "objective limit",
    16: "work limit",
    17: "memory limit",
}


def recognises(text: str) -> bool:
    return text.startswith("{") and '"SolutionInfo"' in text and "crlp solution" not in text[:99]


def verdict(text: str) -> str:
    code = int(json.loads(text)["SolutionInfo"]["Status"])
    return _STATUSES.get(code, f"unknown (status {code})")


def parse(text: str) -> Listing:
    content = json.loads(text)
    rows = [row for row in content.get("Constrs", ()) if "Pi" in row]
    return Listing(
        by_name((entry["VarName"], str(entry["X"])) for entry in content.get("Vars", ())),
        by_name((row["ConstrName"], str(row["Pi"])) for row in rows) if rows else None,
        number(str(content["SolutionInfo"]["ObjVal"]), "the objective"),
    )
