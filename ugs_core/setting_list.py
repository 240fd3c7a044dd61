"""The scenario's settings as plain records, for widgets and docs."""

from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Any, Literal, get_args, get_origin

from ugs_core.scenario import Scenario


@dataclass(frozen=True)
class Setting:
    key: str
    section: str
    title: str
    help: str
    unit: str
    type: Any
    default: Any
    range: tuple[float, ...]  # empty unless it is a number

    @property
    def simple(self) -> bool:
        return self.type in (bool, int, float) or get_origin(self.type) is Literal


@cache
def describe(key: str) -> Setting:
    field = Scenario.model_fields[key]
    extra = field.json_schema_extra
    assert isinstance(extra, dict)
    limits = tuple(getattr(rule, side) for side in ("ge", "le") for rule in field.metadata if hasattr(rule, side))
    optional = isinstance(field.annotation, UnionType)
    kind = get_args(field.annotation)[0] if optional else field.annotation
    return Setting(
        key,
        str(extra["section"]),
        field.title or key,
        field.description or "",
        str(extra["unit"]),
        kind,
        field.default,
        limits,
    )


def sections() -> dict[str, list[Setting]]:
    grouped: dict[str, list[Setting]] = {}
    for setting in map(describe, Scenario.model_fields):
        grouped.setdefault(setting.section, []).append(setting)
    return grouped
