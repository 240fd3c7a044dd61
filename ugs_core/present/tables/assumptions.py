"""What a scenario assumes, each value with its source or the word "assumed"."""

import math

import pandas as pd

from ugs_core.city.city import City
from ugs_core.planning.money import currency_of
from ugs_core.planning.scope import way_of_walking
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import AREA, MONEY, SHARE
from ugs_core.settings.descriptions import describe, within_range
from ugs_core.settings.presets import CONTRACTS, SOURCES, at_starting_price
from ugs_core.settings.prices import playground_cost
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.projects import kind_name
from ugs_core.utils.currency import currency_code, in_currency
from ugs_core.utils.language import Phrase, formatted, tr, translated

ASSUMED = Phrase("Assumed")
FITTED = Phrase("Fitted to observed visits")
CHOSEN = Phrase("A choice of policy")
APPEAL_ADDED = {
    "existing": Phrase("Appeal added to existing parks (θ)"),
    "new": Phrase("Appeal added to new parks (θ)"),
}
POLICY = (
    *("years", "delta", "new_park_reserve", "works_together", "pool_unspent", "parks_per_year", "total_budget"),
    *("planned_budget", "replacement", "replacement_reserve", "points_weight", "priority_points"),
    *("needs_evidence", "search_area_share"),
)
MAIN_SETTINGS = (
    *("per_capita", "years", "delta", "maintenance_cost", "land_cost"),
    *("beta_children", "beta_adults", "beta_seniors", "no_choice_scale", "no_choice_distance", "area_exponent"),
    *("distance", "detour", "reach_children", "reach", "reach_large"),
)
CATALOGUE_SETTINGS = ("price_factor", "amenity_room", "project_span", "new_park_m2", "visits_per_resident")


def prices_sentence(city: City, scenario: Scenario) -> str:
    """Say what the catalogue's prices are in, and what a contract adds to them."""
    currency = currency_of(city, scenario)
    sentences = [tr("Each price is used as it is listed here.")]
    if code := currency_code(currency):
        sentences.append(tr("The currency is {currency}.", currency=code))
    if scenario.fees or scenario.setup_cost:
        setup = in_currency(scenario.setup_cost, currency, exact=True)
        sentences.append(
            tr("A contract adds {fees} for fees, and {setup} for its set-up.", fees=SHARE(scenario.fees), setup=setup)
        )
        if "playground" in scenario.catalogue:
            cost = in_currency(playground_cost(scenario), currency, exact=True)
            sentences.append(tr("So a playground by itself comes to {cost}, all in.", cost=cost))
    return " ".join(sentences)


def assumption_tables(city: City, scenario: Scenario) -> list[Table]:
    return [_settings_table(city, scenario), *[_catalogue_table(city, scenario)] * bool(scenario.catalogue)]


def _settings_table(city: City, scenario: Scenario) -> Table:
    """The main ones, and any other that is not at its default."""
    changed = [key for key in scenario.model_dump(exclude_defaults=True) if describe(key).simple]
    keys = [*MAIN_SETTINGS, *CATALOGUE_SETTINGS * bool(scenario.catalogue), *changed]
    values = {key: getattr(scenario, key) for key in keys} | {"distance": way_of_walking(city, scenario)}
    unused = ["based_on", "skip_missing_layers", *["per_capita"] * (scenario.stated_total is not None)]
    unused += ["total_budget"] * (scenario.planned_budget is not None)
    unused += ["points_weight"] * (not scenario.criteria)
    rows = [
        (describe(key).title, describe(key).worded(value, currency_of(city, scenario)), str(_source(scenario, key)))
        for key, value in values.items()
        if key not in unused and describe(key).section != "Solver"
    ]
    for kind in () if scenario.catalogue else ("existing", "new"):
        theta = " / ".join(formatted(value, "g") for value in getattr(scenario, kind).theta)
        rows.append((str(APPEAL_ADDED[kind]), theta, str(ASSUMED)))
    table = pd.DataFrame(rows)
    return Table([Column(tr("Setting"), table[0]), Column(tr("Value"), table[1]), Column(tr("Source"), table[2])])


def _source(scenario: Scenario, key: str) -> str:
    if _is_fitted(scenario, key):
        return FITTED
    return CHOSEN if key in POLICY else SOURCES.get((key, getattr(scenario, key)), ASSUMED)


def _is_fitted(scenario: Scenario, key: str) -> bool:
    """And not moved since."""
    estimates = dict(zip(scenario.fit.parameters, scenario.fit.estimates, strict=True)) if scenario.fit else {}
    if key not in estimates:
        return False
    estimate = math.exp(estimates[key]) if key == "no_choice_scale" else estimates[key]
    return math.isclose(scenario.value_of(key), within_range(key, estimate), abs_tol=1e-3)


def _catalogue_table(city: City, scenario: Scenario) -> Table:
    currency = currency_of(city, scenario)
    rows = []
    for key, kind in scenario.catalogue.items():
        price = MONEY(kind.cost * kind.cost_factor, currency)
        rate = MONEY(kind.cost_per_m2 * kind.cost_factor, currency)
        if kind.cost_per_m2 and kind.up_to_m2 is None:
            price = tr("{price} + {rate} per m²", price=price, rate=rate)
        elif kind.cost_per_m2 and kind.up_to_m2 is not None:
            price = tr("{price} + {rate} per m² up to {area}", price=price, rate=rate, area=AREA(kind.up_to_m2))
        price = tr("{price} + land", price=price) if kind.works == "new_park" else price
        effects = " / ".join(formatted(effect, ".2g") for effect in kind.effects)
        effects = effects if kind.works == "amenity" else tr("{effects} times its appeal", effects=effects)
        fitted = _is_fitted(scenario, f"catalogue.{key}.effect_factor")
        stale = kind.cost_source == CONTRACTS and not at_starting_price(key, kind)
        upkeep = tr("{upkeep} (assumed)", upkeep=MONEY(kind.upkeep, currency)) if kind.upkeep else "–"
        priced_by = (not stale and kind.cost_source) or ASSUMED
        measured_by = FITTED if fitted else kind.source or ASSUMED
        rows.append(
            (
                translated(kind_name(key, kind)),
                price,
                translated(str(priced_by)),
                upkeep,
                effects,
                translated(str(measured_by)),
            )
        )
    headings = (
        tr("Project"),
        tr("Cost before fees and set-up") if scenario.fees or scenario.setup_cost else tr("Cost"),
        tr("Source"),
        tr("Yearly upkeep"),
        tr("Effect on children, adults, seniors"),
        tr("Source"),
    )
    table = pd.DataFrame(rows)
    return Table([Column(heading, table[number]) for number, heading in enumerate(headings) if rows])
