"""The scenario's settings as plain records, for widgets and docs."""

from dataclasses import dataclass, replace
from functools import cache
from types import UnionType
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from ugs_core.basics.currency import in_currency
from ugs_core.settings.projects import ProjectKind, kind_name
from ugs_core.settings.scenario import KIND_FACTOR, TOPICS, Scenario

TOPIC_TITLES = {
    "Run": "What to plan",
    "Money": "Budgets and costs",
    "Fairness": "Fairness between boroughs",
    "People": "How people choose parks",
    "Sites": "Sites for new parks",
    "Designs": "The appeal of parks",
    "Walking": "Walking",
    "Years": "The years ahead",
    "Reporting": "Measures of access",
    "Uncertainty": "Uncertainty",
    "Solver": "Speed and precision",
    "Projects": "Projects",
    "Standard": "The standard of access",
}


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

    def worded(self, value: Any, currency: str) -> str:
        if value is None:
            return "none"
        if self.unit == "money":
            return in_currency(value, currency)
        if self.unit == "fraction":
            return f"{value * 100:g} %"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:,.10g} {self.unit}".strip() if self.range else str(value)

    @property
    def topic(self) -> str:
        return TOPIC_TITLES[self.section]

    @property
    def simple(self) -> bool:
        return self.type in (bool, int, float) or get_origin(self.type) is Literal


@cache
def describe(key: str) -> Setting:
    if factor := KIND_FACTOR.fullmatch(key):
        setting = _described(key, "Projects", ProjectKind.model_fields[factor[2]])
        return replace(setting, title=f"{setting.title} {kind_name(factor[1]).lower()} (factor)")
    section = next(name for name, topic in TOPICS.items() if key in topic.model_fields)
    return _described(key, section, Scenario.model_fields[key])


def _described(key: str, section: str, field: FieldInfo) -> Setting:
    extra = field.json_schema_extra
    assert isinstance(extra, dict)
    limits = tuple(getattr(rule, side) for side in ("ge", "le") for rule in field.metadata if hasattr(rule, side))
    optional = isinstance(field.annotation, UnionType)
    kind = get_args(field.annotation)[0] if optional else field.annotation
    return Setting(
        key, section, field.title or key, field.description or "", str(extra["unit"]), kind, field.default, limits
    )


def sections() -> dict[str, list[Setting]]:
    grouped: dict[str, list[Setting]] = {}
    for setting in map(describe, Scenario.model_fields):
        grouped.setdefault(setting.section, []).append(setting)
    return grouped


def numeric_settings() -> list[str]:
    """Those that can change a plan, and so are worth sweeping."""
    return [
        s.key
        for name, settings in sections().items()
        for s in settings
        if s.range and name not in ("Solver", "Reporting") and s.key != "first_year"
    ]


def usual_range(scenario: Scenario, key: str) -> tuple[float, float]:
    """Its range in the scenario, or else half its value either way."""
    value, (least, most) = float(scenario.value_of(key) or 0), describe(key).range
    high = min(value * 1.5 or (5 if describe(key).type is int else 1), most)
    return scenario.ranges.get(key) or (round(float(max(value / 2, least)), 6), round(float(high), 6))
