"""What we tell the planner about their data: findings, and the error that stops a run."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cure."""


class NotRecognised(InputError):
    """A sheet, column or word that a Mapping sheet could explain."""

    @property
    def problem(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return f"{self.problem} Or keep your own names: Check data offers a Mapping sheet."


@dataclass(frozen=True)
class Finding:
    """One row dropped, merged or assumed about, or one remark on a whole sheet.

    An error means that data is left out of the results, a warning that a value is assumed,
    and a note that nothing needs doing. `message` holds the cause, the effect and the cure, and
    is the same for every row with that problem, so that thousands can be shown as one line.
    What differs between rows goes in `detail`.
    """

    severity: Severity
    sheet: str
    row: int | None
    message: str
    cell: str | None = None
    part: str | None = None
    detail: str | None = None
    count: int = 1  # more where it stands for rows too many to list
    weighty: bool = False  # it can move an answer a lot, so the first page repeats it
    slip: bool = False  # and before the caveats, since one cell puts it right

    def as_slip(self) -> "Finding":
        return replace(self, weighty=True, slip=True)


def total(findings: Iterable[Finding], severity: Severity) -> int:
    """With the rows that were too many to list."""
    return sum(finding.count for finding in findings if finding.severity == severity)
