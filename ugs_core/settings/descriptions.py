"""The scenario's settings as plain records, for widgets and docs."""

from dataclasses import dataclass, replace
from functools import lru_cache
from types import UnionType
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from ugs_core.settings.presets import CATALOGUE
from ugs_core.settings.scenario import KIND_FACTOR, TOPICS, Scenario
from ugs_core.settings.topics.projects import ProjectKind, kind_name
from ugs_core.settings.topics.standards import STANDARDS
from ugs_core.utils.currency import in_currency
from ugs_core.utils.language import Locale, Phrase, current_locale, formatted, tr, translated

OPTION_NAMES = {
    "straight": Phrase("In a straight line"),
    "streets": Phrase("Along streets"),
    "table": Phrase("From the city's table"),
    "points": Phrase("Every home"),
    "zones": Phrase("One point per zone"),
    "cuts": Phrase("Branch-and-cut"),
    "milp": Phrase("The paper's MILP"),
    "grid": Phrase("Anywhere near homes"),
    "lots": Phrase("Vacant lots, where known"),
    "candidates": Phrase("The city's candidates"),
    "visits": Phrase("The most visits"),
    "standard": Phrase("The standard"),
    "own": Phrase("Your own"),
    **{key: Phrase(standard.name) for key, standard in STANDARDS.items()},
    "clusters": Phrase("Clusters of homes"),
    "social": Phrase("Social"),
    "material": Phrase("Material"),
    "both": Phrase("Both"),
    "first": Phrase("Replace them first"),
    "compete": Phrase("Weigh them against new works"),
    "none": Phrase("Ignore their ages"),
}
TOPIC_TITLES = {
    "Run": Phrase("What to plan"),
    "Money": Phrase("Budgets and costs"),
    "Fairness": Phrase("Fairness between boroughs"),
    "People": Phrase("How people choose parks"),
    "Sites": Phrase("Sites for new parks"),
    "Designs": Phrase("The appeal of parks"),
    "Walking": Phrase("Walking"),
    "Years": Phrase("The years ahead"),
    "Reporting": Phrase("Measures of access"),
    "Uncertainty": Phrase("Uncertainty"),
    "Solver": Phrase("Speed and precision"),
    "Projects": Phrase("Projects"),
    "Standard": Phrase("The standard of access"),
    "Contracts": Phrase("Contracts and their limits"),
    "Assets and funds": Phrase("What the city owns"),
    "Priorities": Phrase("Your priorities"),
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
    blank: str | None  # what it means to leave it blank; None unless it may be

    def worded(self, value: Any, currency: str) -> str:
        if value is None:
            return (self.blank or "").lower()
        if self.unit == "money":
            return in_currency(value, currency)
        if self.unit == "fraction":
            return f"{formatted(value * 100, 'g')} %"
        if isinstance(value, bool):
            return tr("yes") if value else tr("no")
        return f"{formatted(value, ',.10g')} {self.unit}".strip() if self.range else str(OPTION_NAMES.get(value, value))

    @property
    def topic(self) -> str:
        return str(TOPIC_TITLES[self.section])

    @property
    def simple(self) -> bool:
        return self.type in (bool, int, float) or get_origin(self.type) is Literal


def setting_called(key: str) -> str:
    """By its title on a screen, and by its key on the command line."""
    return describe(key).title if current_locale().reword else key


def describe(key: str) -> Setting:
    """A setting's record, in the current locale."""
    return _describe(key, current_locale())


@lru_cache(2000)
def _describe(key: str, _: Locale) -> Setting:
    if factor := KIND_FACTOR.fullmatch(key):
        setting = _described(key, "Projects", ProjectKind.model_fields[factor[2]])
        kind = built_in_name(factor[1]).lower()
        return replace(
            setting,
            title=tr("Effect of {kind} (factor)", kind=kind)
            if factor[2] == "effect_factor"
            else tr("Cost of {kind} (factor)", kind=kind),
        )
    section = next(name for name, topic in TOPICS.items() if key in topic.model_fields)
    return _described(key, section, Scenario.model_fields[key])


def _described(key: str, section: str, field: FieldInfo) -> Setting:
    extra = field.json_schema_extra
    assert isinstance(extra, dict)
    limits = tuple(getattr(rule, side) for side in ("ge", "le") for rule in field.metadata if hasattr(rule, side))
    optional = isinstance(field.annotation, UnionType)
    kind = get_args(field.annotation)[0] if optional else field.annotation
    return Setting(
        key,
        section,
        str(field.title or key),
        str(field.description or ""),
        str(extra["unit"]),
        kind,
        field.default,
        limits,
        (str(extra["blank"]) or tr("None")) if optional else None,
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


def money_setting(scenario: Scenario) -> str:
    """The one that says how much money there is."""
    return next((key for key in ("planned_budget", "total_budget") if scenario.value_of(key) is not None), "per_capita")


def usual_range(scenario: Scenario, key: str) -> tuple[float, float]:
    """Its range in the scenario, or else half its value either way."""
    value = float(scenario.value_of(key) or 0)
    least, most = describe(key).range
    high = min(value * 1.5 or (5 if describe(key).type is int else 1), most)
    return scenario.ranges.get(key) or (round(float(max(value / 2, least)), 6), round(float(high), 6))


def built_in_name(key: str) -> str:
    return translated(CATALOGUE[key]["name"]) if key in CATALOGUE else kind_name(key)


def within_range(key: str, value: float) -> float:
    """The nearest value that a setting may take."""
    least, most = describe(key).range
    return float(min(max(value, least), most))
