"""One row of the report's table of claims."""

from dataclasses import dataclass, replace

from crlp.study.presenting import published


@dataclass(frozen=True)
class Claim:
    text: str
    published: str
    ours: str = "not measured"
    holds: bool | None = None
    is_comparable: bool = True
    scope: str = ""  # if it holds for only a part of what it is about

    @property
    def verdict(self) -> str:
        if not self.is_comparable:
            return "not comparable"
        if self.holds:
            return f"holds {self.scope}".strip()
        return "undecided" if self.holds is None else "does not hold"

    def needing_all_rows(self, measured: int) -> "Claim":
        """A part of the appendix decides nothing about a total or a share of all its rows."""
        rows = len(published.appendix())
        if measured in (0, rows):
            return self
        ours = f"{self.ours}. The claim is about all {rows} instances"
        return replace(self, ours=ours, holds=None)
