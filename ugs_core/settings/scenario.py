"""The settings of every topic as one value, and its file."""

import re
import tomllib
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import ValidationError, model_validator

from ugs_core.migrations.scenarios import from_an_earlier_format, is_whole
from ugs_core.settings.fields import Settings, is_in_plans
from ugs_core.settings.presets import preset_values
from ugs_core.settings.price_factor import PAPER_PRICES, scaled, with_our_rows_times, with_starting_prices_times
from ugs_core.settings.topics.assets import AUTO, AssetSettings
from ugs_core.settings.topics.budget import BudgetSettings
from ugs_core.settings.topics.contracts import ContractSettings
from ugs_core.settings.topics.criteria import CriteriaSettings
from ugs_core.settings.topics.designs import DesignSettings
from ugs_core.settings.topics.fairness import FairnessSettings
from ugs_core.settings.topics.people import PeopleSettings
from ugs_core.settings.topics.projects import KIND_KEY, ProjectSettings
from ugs_core.settings.topics.reporting import ReportingSettings
from ugs_core.settings.topics.run import RunSettings
from ugs_core.settings.topics.sites import SiteSettings
from ugs_core.settings.topics.solver import SolverSettings
from ugs_core.settings.topics.standards import STANDARDS, Standard, StandardSettings
from ugs_core.settings.topics.uncertainty import UncertaintySettings
from ugs_core.settings.topics.walking import WalkingSettings
from ugs_core.settings.topics.years import YearSettings
from ugs_core.utils.errors import InputError, explain, nearest
from ugs_core.utils.language import tr

FORMAT_VERSION = 2
# A file records the price factor that its prices already include, so that an edit of `price_factor` in it takes effect.
LISTED_AT = "prices_listed_at"
KIND_FACTOR = re.compile(rf"catalogue\.({KIND_KEY})\.(effect_factor|cost_factor)")


TOPICS: dict[str, type[Settings]] = {
    "Run": RunSettings,
    "Money": BudgetSettings,
    "Fairness": FairnessSettings,
    "People": PeopleSettings,
    "Sites": SiteSettings,
    "Designs": DesignSettings,
    "Walking": WalkingSettings,
    "Years": YearSettings,
    "Reporting": ReportingSettings,
    "Uncertainty": UncertaintySettings,
    "Solver": SolverSettings,
    "Projects": ProjectSettings,
    "Standard": StandardSettings,
    "Contracts": ContractSettings,
    "Assets and funds": AssetSettings,
    "Priorities": CriteriaSettings,
}


# Pydantic lists the last base's fields first, and the names of a sweep's stored cases depend on that order.
class Scenario(
    CriteriaSettings,
    AssetSettings,
    ContractSettings,
    StandardSettings,
    ProjectSettings,
    SolverSettings,
    UncertaintySettings,
    ReportingSettings,
    YearSettings,
    WalkingSettings,
    DesignSettings,
    SiteSettings,
    PeopleSettings,
    FairnessSettings,
    BudgetSettings,
    RunSettings,
):
    """The settings of one planning run. It cannot be changed; `change` gives an edited copy.

    Each keyword is a [setting](settings.md), and is also an attribute. Those not given are the preset `paper`'s. A
    value that a setting cannot take raises `InputError`.

    Examples:
        >>> Scenario(delta=0.2).change(years=3).delta
        0.2
        >>> Scenario.from_toml(Scenario.preset("practical").to_toml()).per_capita
        25.0
    """

    def __init__(self, /, **settings: Any) -> None:
        if "price_factor" in settings and not settings.keys() >= PAPER_PRICES.keys():
            factor = _checked_factor(settings["price_factor"])
            settings = {key: scaled(price, factor) for key, price in PAPER_PRICES.items()} | settings
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(explain(error, Scenario)) from None

    @model_validator(mode="after")
    def _ranges_are_of_numbers(self) -> Self:
        numbers = [key for key, field in Scenario.model_fields.items() if type(field.default) in (int, float)]
        for key in (*self.ranges, *(self.fit.parameters if self.fit else ())):
            if key not in numbers and not KIND_FACTOR.fullmatch(key):
                raise ValueError(
                    tr(
                        "'{key}', in ranges or fit, is not a setting that is a number.{hint} Correct it",
                        key=key,
                        hint=nearest(key, numbers),
                    )
                )
        for key, (low, high) in self.ranges.items():
            if low > high:
                raise ValueError(
                    tr(
                        "The range of {key} runs from {low:g} down to {high:g}. Put the lower value first",
                        key=key,
                        low=low,
                        high=high,
                    )
                )
        return self

    @model_validator(mode="after")
    def _milp_is_for_the_plain_share(self) -> Self:
        if (
            self.method == "milp"
            and self.inequality_aversion
            and (self.equity_in_boroughs or "equity" in self.allocations)
        ):
            raise ValueError(tr("The paper's MILP cannot express the equity objective. Set method = cuts"))
        return self

    def __hash__(self) -> int:
        return hash(self.name)

    def change(self, /, **settings: Any) -> "Scenario":
        """Change some settings.

        Args:
            **settings: The new values, by key. A new `price_factor` also scales the prices that are still our
                starting ones, unless they are given here too. In a `catalogue` given here, it scales our own rows.

        Returns:
            A checked copy with these values.
        """
        values = self.model_dump()
        if "price_factor" not in settings:
            return Scenario(**values | settings)
        factor = _checked_factor(settings["price_factor"])
        if "catalogue" in settings:
            given = Scenario(**values | {"catalogue": settings["catalogue"]}).model_dump()["catalogue"]
            settings["catalogue"] = with_our_rows_times(given, self.price_factor, factor)
        return Scenario(**with_starting_prices_times(values, factor) | settings)

    def to_toml(self) -> str:
        """Write the scenario down.

        Returns:
            The text of a file with every setting, defaults included, so that it means the same in later releases.
        """
        listed_at = {} if self.price_factor == 1 else {LISTED_AT: self.price_factor}
        return tomli_w.dumps({"format_version": FORMAT_VERSION, **listed_at, **self.as_written()})

    def as_written(self) -> dict[str, Any]:
        """Return the settings as a file lists them."""
        blank = {"replacement_reserve": AUTO} if self.replacement_reserve is None else {}
        return self.model_dump(mode="json", exclude_none=True) | blank

    @classmethod
    def from_toml(cls, text: str | bytes, preset: str | None = None) -> "Scenario":
        """Read a scenario from text.

        Args:
            text: The content of a scenario file.
            preset: Where the keys that it leaves out come from. By default the one that it names, or `paper`.

        Returns:
            The scenario.
        """
        try:
            if isinstance(text, bytes):
                text = text.decode("utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
            settings = tomllib.loads(text.removeprefix("\ufeff"))
        except UnicodeDecodeError:
            raise InputError(tr("The scenario is not UTF-8 text. Save it again as UTF-8.")) from None
        except tomllib.TOMLDecodeError as error:
            raise InputError(tr("The scenario is not valid TOML: {error}. Correct that line.", error=error)) from None
        version = settings.pop("format_version", FORMAT_VERSION)
        upgraded = from_an_earlier_format(
            version, settings, lambda given: cls._from_settings(given, preset).model_dump(), _checked_factor
        )
        if upgraded is not None:
            return cls(**upgraded)
        if version not in (FORMAT_VERSION, str(FORMAT_VERSION)):
            raise InputError(
                tr(
                    "The scenario has format_version {version!r}; this release reads {format_version}. Update UGS "
                    "Planner.",
                    version=version,
                    format_version=FORMAT_VERSION,
                )
            )
        if LISTED_AT not in settings and not is_whole(settings):
            return cls._from_settings(settings, preset)
        factor = settings.get("price_factor", 1)
        settings["price_factor"] = settings.pop(LISTED_AT, 1)
        return cls._from_settings(settings, preset).change(price_factor=factor)

    @classmethod
    def _from_settings(cls, settings: dict[str, Any], preset: str | None) -> "Scenario":
        """Return the scenario that a file's settings stand for, with those that it leaves out from its preset."""
        if (named := settings.pop("preset", preset)) is None:
            return cls(**settings)
        whole = is_whole(settings)
        if (own := settings.get("based_on", "paper") if whole else named) != (preset or named):
            raise InputError(
                tr(
                    "The scenario holds the values of the preset {its_preset}, so it cannot start from {preset}. "
                    "Leave out one of the two.",
                    its_preset=own,
                    preset=preset or named,
                )
            )
        start = cls() if whole else cls.preset(named, price_factor=settings.get("price_factor", 1))
        kinds = start.model_dump()["catalogue"]
        edits = settings.get("catalogue")
        if isinstance(edits, dict):  # a file need only say what it changes in the catalogue
            settings["catalogue"] = kinds | {
                key: kinds.get(key, {}) | row if isinstance(row, dict) else row for key, row in edits.items()
            }
        return cls(**settings) if whole else cls.preset(named, **settings)

    @classmethod
    def load(cls, path: str | Path, preset: str | None = None) -> "Scenario":
        """Read a scenario from a file.

        Args:
            path: The file.
            preset: Where the keys that it leaves out come from. By default the one that it names, or `paper`.

        Returns:
            The scenario.
        """
        try:
            return cls.from_toml(Path(path).read_bytes(), preset)
        except OSError as error:
            raise InputError(
                tr("Cannot read {path}: {reason}. Check the path.", path=path, reason=error.strerror)
            ) from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def preset(cls, name: str, /, **settings: Any) -> "Scenario":
        """Start from a preset.

        Args:
            name: `paper`, `practical` or `capital`.
            **settings: Values that replace the preset's, by key.

        Returns:
            The scenario.
        """
        start = cls(**preset_values(name))
        return start.change(**settings) if settings else start

    def for_planning_only(self) -> "Scenario":
        """Return a copy in which every setting that no plan depends on is at its default."""
        withheld = {key for key, field in Scenario.model_fields.items() if not is_in_plans(field)}
        if self.by_contract:  # a contract must then fit the money of some year
            withheld -= {"yearly_budgets", "carry_over"}
        return Scenario(**self.model_dump(exclude=withheld))

    def value_of(self, key: str) -> Any:
        """Return a setting, or a kind's factor such as `catalogue.court.cost_factor` (None if the kind is absent)."""
        if factor := KIND_FACTOR.fullmatch(key):
            return getattr(self.catalogue.get(factor[1]), factor[2], None)
        return getattr(self, key)

    @property
    def ranges_in_use(self) -> dict[str, tuple[float, float]]:
        """The ranges, less those of the kinds that have left the catalogue."""
        return {key: span for key, span in self.ranges.items() if self.value_of(key) is not None}

    @property
    def stated_total(self) -> float | None:
        """The sum that stands in for the amount per resident, if any: that of the boroughs planned, or the city's."""
        return self.total_budget if self.planned_budget is None else self.planned_budget

    @property
    def replaces(self) -> bool:
        """Whether amenities wear out and can be replaced."""
        return self.replacement != "none" and bool(self.catalogue)

    @property
    def holds_the_likely_need(self) -> bool:
        """Whether each borough holds back what its amenities of unknown age will likely need."""
        return self.replacement_reserve is None and self.replaces

    @property
    def by_contract(self) -> bool:
        """Whether the plan is a list of contracts: one for each park, each in one year."""
        promises_a_year = any(row.decision == "require" and row.year is not None for row in self.decisions)
        has_deadlines = bool(self.funds) or self.replaces
        return self.works_together or self.parks_per_year is not None or promises_a_year or has_deadlines

    @property
    def uses_project_data(self) -> bool:
        """Whether amenities, types of park or the prices of lots can change its plans."""
        return bool(self.catalogue or self.no_projects_in or self.new_parks_on == "lots")

    @property
    def chosen_standard(self) -> Standard:
        if self.standard == "ten_minute":
            own = {"metres": self.short_walk, "area_m2": self.small_park_m2, "large_parks": self.context_places}
            return STANDARDS[self.standard].model_copy(update=own)
        return STANDARDS.get(self.standard, self.own_standard)

    def new_park_size(self, wanted: float) -> float:
        """Return the wanted area, raised to the least that the standard counts if the plan is for a standard."""
        least = min(rule.area_m2 for rule in self.chosen_standard.requirements[0])
        return max(wanted, least) if self.objective == "standard" else wanted


def _checked_factor(value: Any) -> float:
    """Return a price factor as a number, or refuse it as any setting would be."""
    try:
        return BudgetSettings(price_factor=value).price_factor
    except ValidationError as error:
        raise InputError(explain(error, Scenario)) from None
