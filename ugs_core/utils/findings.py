"""What was read, repaired, assumed, left out, doubted and refused while reading files."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import english

# What a step of planning assumed, in sentences.
Notes = tuple[str, ...]


class FindingKind(StrEnum):
    READ = "read"
    REPAIRED = "repaired"
    ASSUMED = "assumed"
    LEFT_OUT = "left out"
    DOUBT = "doubt"
    REFUSED = "refused"


@dataclass(frozen=True)
class Fix:
    """One answer to a finding, as settings of its layer."""

    label: str
    settings: Mapping[str, Any] = field(hash=False)


class FixableError(InputError):
    def __init__(self, message: str, *fixes: Fix) -> None:
        super().__init__(message)
        self.fixes = fixes


def fixes_of(error: InputError) -> tuple[Fix, ...]:
    return error.fixes if isinstance(error, FixableError) else ()


@dataclass(frozen=True)
class Finding:
    """One thing that was noticed while a city was read.

    Attributes:
        kind: One of "read", "repaired", "assumed", "left out", "doubt" and "refused".
        file: The file or layer that it is about.
        message: What was noticed, as a sentence.
    """

    kind: FindingKind
    file: str
    message: str
    layer: str = field(default="", compare=False)
    fixes: tuple[Fix, ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return f"{self.file}: {self.message}"

    @property
    def code(self) -> str:
        """A short code by which a doubt is accepted. It changes with the figures in the message."""
        return code_of(english(self.message))


def code_of(text: str) -> str:
    """Return the short code of a finding's message, which must be in English."""
    return hashlib.sha256(text.encode()).hexdigest()[:8]


@dataclass(frozen=True)
class Findings:
    """A writer that adds findings about one file to the city's list."""

    file: str
    findings: list[Finding] = field(default_factory=list)
    layer: str = ""

    def about(self, file: str, layer: str | None = None) -> "Findings":
        return replace(self, file=file, layer=self.layer if layer is None else layer)

    def add(self, kind: FindingKind, message: str, *fixes: Fix) -> None:
        finding = Finding(kind, self.file, message, self.layer, fixes)
        if finding not in self.findings:
            self.findings.append(finding)

    @property
    def refusals(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == FindingKind.REFUSED]
