"""What was read, repaired, assumed, left out and refused while reading files."""

from dataclasses import dataclass, field
from typing import Literal

# What a step of planning assumed, in sentences.
Notes = tuple[str, ...]
Kind = Literal["read", "repaired", "assumed", "left out", "refused"]


@dataclass(frozen=True)
class Finding:
    kind: Kind
    file: str
    message: str

    def __str__(self) -> str:
        return f"{self.file}: {self.message}"


@dataclass(frozen=True)
class Findings:
    """Writes findings about one file into the city's list."""

    file: str
    findings: list[Finding] = field(default_factory=list)

    def about(self, file: str) -> "Findings":
        return Findings(file, self.findings)

    def add(self, kind: Kind, message: str) -> None:
        finding = Finding(kind, self.file, message)
        if finding not in self.findings:
            self.findings.append(finding)

    @property
    def refusals(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == "refused"]
