"""What was read, repaired, assumed, left out and refused while loading a city."""

from dataclasses import dataclass, field
from typing import Literal

from ugs_core.errors import InputError

Kind = Literal["read", "repaired", "assumed", "left out", "refused"]


@dataclass(frozen=True)
class Finding:
    kind: Kind
    file: str
    message: str

    def __str__(self) -> str:
        return f"{self.file}: {self.message}"


@dataclass(frozen=True)
class Notes:
    """Writes findings about one file into the city's list."""

    file: str
    findings: list[Finding] = field(default_factory=list)

    def about(self, file: str) -> "Notes":
        return Notes(file, self.findings)

    def add(self, kind: Kind, message: str) -> None:
        finding = Finding(kind, self.file, message)
        if finding not in self.findings:
            self.findings.append(finding)

    @property
    def refusals(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == "refused"]


class CityError(InputError):
    """A city that cannot be planned, with every finding."""

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__("\n".join(str(f) for f in findings if f.kind == "refused"))
        self.findings = tuple(findings)
