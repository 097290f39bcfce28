"""A proof that another program can check."""

from pathlib import Path

from crlp.formats.text import FilePath
from crlp.model import LinearProgram, Solution, expect_model

CERTIFIABLE = ("optimal", "infeasible")


def write_certificate(lp: LinearProgram, solution: Solution, path: FilePath) -> None:
    """Write a model and the proof of its answer, for another program to check.

    The file is in the VIPR format, which `viprchk` verifies. It is written whole or not at all.

    Args:
        lp: the `LinearProgram` that was solved.
        solution: the result of `crlp.solve(lp, exact=True)`. It is checked once more here.
        path: the file to write.

    Raises:
        ValueError: the solution has no exact values, is of another model, or is neither optimal nor
            infeasible.
        OSError: the file cannot be written.

    Examples:
        >>> import crlp
        >>> lp = crlp.LinearProgram([1], [[3]], row_lower=1)
        >>> crlp.write_certificate(lp, crlp.solve(lp, exact=True), "third.vipr")
        >>> from pathlib import Path
        >>> "RTP range 1/3 1/3" in Path("third.vipr").read_text()
        True
    """
    from crlp.checking.exact import check_exactly
    from crlp.formats.vipr import write_vipr
    from crlp.model.proof import Proof
    from crlp.model.rational import RationalProgram

    expect_model(lp)
    if reason := why_uncertifiable(solution):
        raise ValueError(reason)
    model = RationalProgram.of(lp)
    if (checked := check_exactly(lp, model, solution)).status != solution.status:
        raise ValueError(f"the solution proves nothing about this model; {checked.message}")
    write_vipr(lp, model, Proof.of(lp, solution), path)


def why_uncertifiable(solution: Solution) -> str:
    if solution.status == "unbounded":
        return "the VIPR format cannot state that a model is unbounded, so there is no certificate"
    if solution.status not in CERTIFIABLE:
        return f"there is no certificate, since the status is {solution.status}"
    if solution.exact is None:
        return "a certificate needs exact values; solve with exact=True"
    return ""


def unwritten(reason: str, path: FilePath) -> str:
    older = ", and the file of that name is from an earlier run" if Path(path).exists() else ""
    return f"{reason}; {path} is not written{older}"
