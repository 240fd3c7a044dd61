"""Stage 1: ρ, minimums, baselines and the limits of any other split."""

import numpy as np
import pandas as pd

from ugs_core.city.layer_set import LayerSet
from ugs_core.city.schema import INDICATORS
from ugs_core.model.constraints import ROUNDING
from ugs_core.model.fairness import density_ratio, indicator_ratio
from ugs_core.model.people import People
from ugs_core.planning.limits.needs import least_budgets
from ugs_core.planning.setup import Setup
from ugs_core.planning.static_data import static_data
from ugs_core.settings.descriptions import money_setting, setting_called
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.fairness import FACTOR_NAMES, FACTORS
from ugs_core.solve.allocation import band, fair_budgets, spread
from ugs_core.utils.arrays import Bools, Floats
from ugs_core.utils.cache import cached_step
from ugs_core.utils.currency import BORROWED, in_currency
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import counted, recorded, tr

RATES = ("per_capita", "maintenance_cost", "land_cost")


def split_budget(setup: Setup) -> tuple[pd.DataFrame, Notes]:
    """The table `budgets`: one row per borough, with its ρ and its money under each split that follows a rule."""
    scenario = setup.scenario
    sites = setup.sites
    baseline, minimum, baseline_notes = _baselines(setup)
    factors, rho, rho_notes = _priorities(setup)
    delta = scenario.delta * _free_to_move(setup)
    low, high = band(baseline, minimum, delta)
    fair = fair_budgets(baseline, minimum, rho, delta)
    held_by = {
        recorded("largest rise"): (fair == high) & (fair > baseline),
        recorded("minimum"): fair == minimum,
        recorded("largest cut"): (fair == low) & (fair < baseline),
        recorded("no room to move"): low == high,
    }
    table = pd.DataFrame(
        {
            "borough": setup.scope.names,
            "population": _population_today(setup),
            **factors,
            "rho": rho,
            "upkeep": sites.by_borough(sites.upkeep_of(sites.today)),
            "min_budget": minimum,
            "lowest": low,
            "highest": high,
            "baseline": baseline,
            "fair": fair,
            "limit": np.select(list(held_by.values()), list(held_by), recorded("city total")),
            "proportional": spread(baseline.sum(), baseline * rho**scenario.rho_power, low, high),
        }
    )
    return table, (*baseline_notes, *_about_rates(setup), *rho_notes)


def _free_to_move(setup: Setup) -> Bools:
    """[borough] those that share money, unless one has the `planned_budget` to itself."""
    is_alone = setup.scenario.planned_budget is not None and len(setup.scope.planned) == 1
    return setup.has_money & (not is_alone)


def _baselines(setup: Setup) -> tuple[Floats, Floats, list[str]]:
    """Each borough's baseline and its minimum. What the scenario states of a borough comes first."""
    scenario = setup.scenario
    upkeep = setup.sites.by_borough(setup.sites.cost_of(setup.sites.today))
    stated_baseline = _stated(setup, "baseline")
    stated_minimum = _stated(setup, "min_budget")
    minimum = _or_else(stated_minimum, scenario.min_budget_factor * upkeep)
    by_residents = scenario.per_capita * scenario.years * _population_today(setup)
    sharing = setup.has_money
    if not sharing.all():  # no money is known for the others: they do only what is required
        by_residents = np.where(sharing, by_residents, least_budgets(setup))
    if scenario.stated_total is not None:
        total = money_setting(scenario)
        population = _population_today(setup)[sharing]
        by_residents[sharing] = _parts_of(total, setup, population, stated_baseline[sharing], minimum[sharing])
    baseline = _or_else(stated_baseline, np.maximum(by_residents, minimum))
    _refuse_shortfalls(setup, baseline, upkeep, tr("the maintenance of its parks"))
    _refuse_shortfalls(setup, baseline, np.nan_to_num(stated_minimum), tr("its stated min_budget"))

    notes = []
    lowered = [setup.scope.names[borough] for borough in np.flatnonzero(baseline < minimum)]
    if lowered:
        names = listing(lowered)
        notes.append(
            tr("The stated baseline is below the usual minimum, and becomes the minimum, in {names}.", names=names)
        )
        minimum = np.minimum(minimum, baseline)
    raised = sharing & np.isnan(stated_baseline) & (by_residents < minimum)
    if raised.any():
        notes.append(
            counted(
                raised.sum(),
                "In {n} of {count} boroughs the budget per resident falls short of the minimum, which follows "
                "from the upkeep of its parks. It gets that minimum.",
                "In {n} of {count} boroughs the budget per resident falls short of the minimum, which follows "
                "from the upkeep of their parks. They get that minimum.",
                count=int(sharing.sum()),
            )
        )
    return baseline, minimum, notes


def _parts_of(setting: str, setup: Setup, population: Floats, stated: Floats, minimum: Floats) -> Floats:
    """[borough] one amount for each resident, such that the baselines add up to a setting once minimums are met."""
    total = getattr(setup.scenario, setting)
    least = _or_else(stated, minimum)
    if least.sum() > total * (1 + ROUNDING):
        raise InputError(
            tr(
                "The boroughs' minimums and stated baselines need {needed}, {shortfall} more than {setting}. "
                "Raise it, or lower them.",
                setting=setting_called(setting),
                needed=in_currency(least.sum(), setup.currency, exact=True),
                shortfall=in_currency(least.sum() - total, setup.currency, exact=True),
            )
        )
    population = population * np.isnan(stated)
    baseline = spread(total, population / (population.sum() or 1) * total, least, _or_else(stated, least + total))
    per_resident = (baseline / np.where(population > 0, population, np.nan))[population > 0].min(initial=total)
    return np.where(baseline > least, baseline, population * per_resident)


def _about_rates(setup: Setup) -> list[str]:
    """A note on the paper's rates that were left as they are, in a city with other money."""
    scenario = setup.scenario
    unedited = [key for key in RATES if not _edited(scenario, key)]
    is_scaled = scenario.price_factor != 1 or scenario.currency
    if scenario.catalogue or is_scaled or not unedited or setup.currency.upper() in ("", "CAD"):
        return []
    named = listing(map(setting_called, unedited))
    if setup.currency == BORROWED:
        return [
            tr("Amounts are in Canadian dollars, at the paper's rates for Montreal. Set your own: {list}.", list=named)
        ]
    return [
        tr(
            "Some rates are still the paper's for Montreal, read as {currency}. Set your own: {list}.",
            currency=setup.currency,
            list=named,
        )
    ]


def _stated(setup: Setup, key: str) -> Floats:
    """[borough] what the scenario states of each, or NaN."""
    return np.array([getattr(settings, key) for settings in setup.scope.stated], float)


def _or_else(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _refuse_shortfalls(setup: Setup, baseline: Floats, needed: Floats, purpose: str) -> None:
    def amount(value: float) -> str:
        return in_currency(value, setup.currency, exact=True)

    lines = [
        tr(
            "{borough} needs {needed}, {shortfall} short: its baseline of {baseline} does not cover {purpose}. Raise "
            "the baseline.",
            borough=setup.scope.names[borough],
            needed=amount(needed[borough]),
            shortfall=amount(needed[borough] - baseline[borough]),
            baseline=amount(baseline[borough]),
            purpose=purpose,
        )
        for borough in np.flatnonzero(needed > baseline * (1 + ROUNDING))
    ]
    if lines:
        raise InputError("\n".join(lines))


def _edited(scenario: Scenario, key: str) -> bool:
    return bool(getattr(scenario, key) != Scenario.model_fields[key].default)


def _priorities(setup: Setup) -> tuple[dict[str, Floats], Floats, list[str]]:
    """The four factors and ρ. The scenario's ρ comes first, then the city's, then the factors' product."""
    scenario = setup.scenario
    boroughs = setup.city.boroughs
    notes = []
    factor_settings = [f"{factor}_{part}" for factor in FACTORS for part in ("cap", "weight")]
    recompute = scenario.compute_rho or any(_edited(scenario, key) for key in factor_settings)
    supplied = np.full(len(boroughs), np.nan) if recompute else boroughs["rho"].to_numpy(float)
    if not np.isnan(supplied).all():
        notes.append(tr("ρ is the one the city supplies, not the product of the four factors."))
    rho = _or_else(_stated(setup, "rho"), supplied)

    factors = {}
    for factor in FACTORS:
        value = _factor(setup, factor)
        missing = np.isnan(value) & np.isnan(rho) & (setup.scope.population > 0)
        name = FACTOR_NAMES[factor]
        if missing.any() and np.isnan(value).all():
            notes.append(tr("There is no {factor} data, so its factor in ρ is 1.", factor=name))
        elif missing.any():
            where = listing(boroughs["name"][missing])
            notes.append(
                tr("There is no {factor} data in {boroughs}, so its factor in ρ is 1.", factor=name, boroughs=where)
            )
        factors[f"rho_{factor}"] = np.nan_to_num(value, nan=1) ** getattr(scenario, f"{factor}_weight")
    return factors, _or_else(rho, np.prod(list(factors.values()), axis=0)), notes


def _factor(setup: Setup, factor: str) -> Floats:
    """[borough] one factor of ρ: the city's own, else its ratio within the cap, else NaN."""
    cap = getattr(setup.scenario, f"{factor}_cap")
    given = setup.city.boroughs[f"rho_{factor}"].to_numpy(float)
    if _edited(setup.scenario, f"{factor}_cap"):
        given = np.clip(given, 1 - cap, 1 + cap)
    ratios = setup.cache.get(_ratios, setup.city.as_loaded.only("boroughs", "demand"), _people_today(setup))
    return _or_else(given, np.clip(ratios[factor], 1 - cap, 1 + cap))


@cached_step()
def _ratios(city: LayerSet, people: People) -> dict[str, Floats]:
    """By factor, each borough's value over the city's."""
    count = len(city.boroughs)
    ratios = {"density": density_ratio(people.population(count), city.boroughs["area_km2"].to_numpy(float))}
    for factor, column in INDICATORS.items():
        values = city.demand[column].to_numpy(float)
        ratios[factor] = indicator_ratio(values, people.count.sum(axis=1), people.borough, count)
    return ratios


def _people_today(setup: Setup) -> People:
    return static_data(setup.city.as_loaded, setup.cache).people


def _population_today(setup: Setup) -> Floats:
    return _people_today(setup).population(len(setup.scope.names))
