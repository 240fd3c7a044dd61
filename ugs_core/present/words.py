"""How figures and names are worded, and how users' text is kept as text."""

import html
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ugs_core.model.solution import Status
from ugs_core.utils.currency import in_currency, roughly
from ugs_core.utils.language import Phrase, formatted, tr, translated

ALLOCATIONS = {
    "baseline": (
        Phrase("Baseline"),
        Phrase("Each borough gets the same amount per resident, or its minimum if that is more."),
    ),
    "fair": (
        Phrase("Fair"),
        Phrase(
            "Money moves, up to a limit, to the boroughs of highest priority: denser, more deprived or more polluted."
        ),
    ),
    "proportional": (
        Phrase("Proportional"),
        Phrase("Each budget follows its borough's priority, so a small change in priority moves little money."),
    ),
    "citywide": (
        Phrase("Citywide"),
        Phrase("Budgets and projects chosen together, for the most visits in the whole city."),
    ),
    "equity": (
        Phrase("Equity"),
        Phrase("As citywide, but a gain counts more for someone deprived or with poor access."),
    ),
    "today": (Phrase("Today"), Phrase("No works in any park, and nothing new.")),
    "same_money": (
        Phrase("Best for the same money"),
        Phrase("The best plan for what each borough spends in your plan, with no lock or cap on new parks."),
    ),
    "ranking": (
        Phrase("Your ranking"),
        Phrase(
            "The same budgets, promises and limits, spent from the top of your ranking down. Each park gets its "
            "best-value works, if they fit."
        ),
    ),
    "robust": (Phrase("Robust"), Phrase("The plan that is best on average over the scenarios, on the same budgets.")),
    "given": (Phrase("Your plan"), Phrase("A plan that was scored, not solved.")),
}
STATUSES = {
    Status.OPTIMAL: Phrase("Proven"),
    Status.TIME_LIMIT: Phrase("Time limit"),
    Status.UNPROVEN: Phrase("Not proven"),
    Status.BOUNDED: Phrase("Within its gap"),
    Status.PROVISIONAL: Phrase("Provisional"),
    Status.SCORED: Phrase("Scored"),
}

DECISION_WORDS = {
    "require": Phrase("require"),
    "forbid": Phrase("forbid"),
    "has": Phrase("has"),
    "lacks": Phrase("lacks"),
}
NOISE = 1e-7
# Folium runs its output through Jinja, puts it in JavaScript template strings and renames_like_this.
_ENTITIES = {ord(char): f"&#{ord(char)};" for char in "{}$\\`_\u2028\u2029"}
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def escape(text: object) -> str:
    """Text that stays text in any page or map."""
    return html.escape(printable(text)).translate(_ENTITIES)


def printable(text: object) -> str:
    return _CONTROLS.sub(" ", str(text))


def allocation_name(allocation: str) -> str:
    if allocation.startswith("alternative_"):
        return tr("Alternative {allocation}", allocation=allocation.partition("_")[2])
    return str(ALLOCATIONS[allocation][0]) if allocation in ALLOCATIONS else allocation


def allocation_rule(allocation: str) -> str:
    return str(ALLOCATIONS[allocation][1]) if allocation in ALLOCATIONS else ""


def work_name(work: str, project_names: Mapping[str, str]) -> str:
    """The `work` of a result's table, which stays English, in the reader's language."""
    parts = [work] if work in project_names else work.split(" + ")
    return " + ".join(translated(project_names.get(part, part)) for part in parts)


def percent(fraction: float, digits: int = 1) -> str:
    return formatted(fraction * 100, f",.{digits}f") + "\u00a0%"


def percent_at_most(fraction: float, digits: int) -> str:
    """Rounded up, since a claim of "no more than" must hold for the figure shown. Rounding errors apart."""
    steps = 10 ** (digits + 2)
    return percent(math.ceil((fraction - NOISE) * steps) / steps, digits)


def signed(value: float, digits: int = 0) -> str:
    text = formatted(abs(value), f",.{digits}f")
    return text if not round(value, digits) else f"{'+' if value > 0 else '−'}{text}"


@dataclass(frozen=True)
class Unit:
    """How to write an amount of something, and a change in it."""

    write: Callable[[float, str], str]
    write_change: Callable[[float, str], str]

    def __call__(self, value: float, currency: str = "") -> str:
        return self.write(value, currency) if math.isfinite(value) else "–"

    @property
    def change(self) -> "Unit":
        return Unit(self.write_change, self.write_change)


SHARE = Unit(lambda v, _: percent(v), lambda v, _: f"{signed(v * 100, 2 if abs(v) < 0.001 else 1)}\u00a0pts")
FINE_SHARE = Unit(lambda v, _: percent(v, 2), lambda v, _: f"{signed(v * 100, 2)}\u00a0pts")
SMALL_AREA = Unit(lambda v, _: formatted(v, ",.1f") + "\u00a0m²", lambda v, _: f"{signed(v, 1)}\u00a0m²")
GAP_OF_GAIN = Unit(lambda v, _: percent_at_most(v, 2), FINE_SHARE.write_change)
GAP = Unit(lambda v, _: percent_at_most(v, 3), lambda v, _: f"{signed(v * 100, 3)}\u00a0pts")
MONEY = Unit(in_currency, lambda v, currency: in_currency(v, currency, signed=True))
ROUGH_MONEY = Unit(
    lambda v, currency: in_currency(v, currency, rough=True),
    lambda v, currency: in_currency(v, currency, rough=True, signed=True),
)
COUNT = Unit(lambda v, _: formatted(v, ",.0f"), lambda v, _: signed(v))
ROUGH_COUNT = Unit(lambda v, _: formatted(roughly(v), ",.0f"), lambda v, _: signed(roughly(v)))
METRES = Unit(lambda v, _: formatted(v, ",.0f") + "\u00a0m", lambda v, _: f"{signed(v, 1)}\u00a0m")
AREA = Unit(lambda v, _: formatted(v, ",.0f") + "\u00a0m²", lambda v, _: f"{signed(v)}\u00a0m²")
RATIO = Unit(lambda v, _: formatted(v, ",.2f").replace("-", "−"), lambda v, _: signed(v, 2))
FACTOR = Unit(lambda v, _: formatted(v, ",.3f"), lambda v, _: signed(v, 3))
GROWTH = Unit(lambda v, _: f"{signed(v * 100, 1)}\u00a0%", lambda v, _: f"{signed(v * 100, 1)}\u00a0%")


FIGURE = Unit(lambda v, _: formatted(v, ",.0f") if abs(v) >= 10 else formatted(v, ".2g"), lambda v, _: signed(v, 1))


POINTS = Unit(lambda v, _: formatted(round(v, 2), "g"), lambda v, _: signed(v, 2))
HECTARES = Unit(
    lambda v, _: formatted(v, ",.0f" if v >= 10 else ".1f") + "\u00a0ha", lambda v, _: signed(v, 1) + "\u00a0ha"
)
WHOLE_SHARE = Unit(lambda v, _: percent(v, 0), lambda v, _: f"{signed(v * 100)}\u00a0pts")
