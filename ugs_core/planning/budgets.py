"""Stage 1: ρ, minimums, baselines and the limits of any other split."""

import numpy as np
import pandas as pd

from ugs_core.basics.arrays import Floats
from ugs_core.basics.currency import BORROWED, in_currency
from ugs_core.basics.errors import InputError, listing
from ugs_core.basics.findings import Notes
from ugs_core.basics.language import counted, recorded, tr
from ugs_core.basics.memory import remember
from ugs_core.city.schema import INDICATORS
from ugs_core.model.fairness import density_ratio, indicator_ratio
from ugs_core.planning.ground import ground_of
from ugs_core.planning.setup import Setup
from ugs_core.settings.descriptions import setting_called
from ugs_core.settings.scenario import Scenario
from ugs_core.settings.topics.fairness import FACTOR_NAMES, FACTORS
from ugs_core.solve.allocation import band, fair_budgets, spread

RATES = ("per_capita", "maintenance_cost", "land_cost")


def split_budget(setup: Setup) -> tuple[pd.DataFrame, Notes]:
    """One row per borough. `limit` says what holds its fair budget where it is."""
    scenario, sites, notes = setup.scenario, setup.offer.sites, []
    upkeep = sites.by_borough(sites.cost_of(sites.today))
    stated_baseline, stated_minimum = _stated(setup, "baseline"), _stated(setup, "min_budget")
    minimum = _or_else(stated_minimum, scenario.min_budget_factor * upkeep)
    by_residents = scenario.per_capita * scenario.years * _population_today(setup)
    baseline = _or_else(stated_baseline, np.maximum(by_residents, minimum))
    _refuse_shortfalls(setup, baseline, upkeep, tr("the maintenance of its parks"))
    _refuse_shortfalls(setup, baseline, np.nan_to_num(stated_minimum), tr("its stated min_budget"))
    if (lowered := np.flatnonzero(baseline < minimum)).size:
        names = listing(setup.scope.names[borough] for borough in lowered)
        notes.append(
            tr("The stated baseline is below the usual minimum, and becomes the minimum, in {names}.", names=names)
        )
        minimum = np.minimum(minimum, baseline)

    if raised := (np.isnan(stated_baseline) & (by_residents < minimum)).sum():
        notes.append(
            counted(
                raised,
                "In {n} of {count} boroughs the budget per resident falls short of the minimum, which follows "
                "from the upkeep of its parks. It gets that minimum.",
                "In {n} of {count} boroughs the budget per resident falls short of the minimum, which follows "
                "from the upkeep of their parks. They get that minimum.",
                count=len(baseline),
            )
        )
    notes += _about_rates(setup)
    factors, rho, rho_notes = _priorities(setup)
    low, high = band(baseline, minimum, scenario.delta)
    fair = fair_budgets(baseline, minimum, rho, scenario.delta)
    limit = np.select(
        [(fair == high) & (fair > baseline), fair == minimum, (fair == low) & (fair < baseline), low == high],
        [recorded("largest rise"), recorded("minimum"), recorded("largest cut"), recorded("no room to move")],
        recorded("city total"),
    )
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
            "limit": limit,
            "proportional": spread(baseline.sum(), baseline * rho**scenario.rho_power, low, high),
        }
    )
    return table, (*notes, *rho_notes)


def _about_rates(setup: Setup) -> list[str]:
    """Those of the paper that were left as they are, in a city with other money."""
    scenario = setup.scenario
    montreals = [key for key in RATES if not _edited(scenario, key)]
    is_scaled = scenario.price_factor != 1 or scenario.currency
    if scenario.catalogue or is_scaled or not montreals or setup.currency.upper() in ("", "CAD"):
        return []
    named = listing(map(setting_called, montreals))
    if setup.currency == BORROWED:
        return [
            tr(
                "Amounts are in Canadian dollars, at the paper's rates for Montreal. Set your own: {named}.",
                named=named,
            )
        ]
    return [
        tr(
            "Some rates are still the paper's for Montreal, read as {currency}. Set your own: {named}.",
            currency=setup.currency,
            named=named,
        )
    ]


def _stated(setup: Setup, key: str) -> Floats:
    return np.array([getattr(settings, key) for settings in setup.scope.stated], float)


def _or_else(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


def _refuse_shortfalls(setup: Setup, baseline: Floats, needed: Floats, purpose: str) -> None:
    def amount(value: float) -> str:
        return in_currency(value, setup.currency, exact=True)

    if lines := [
        tr(
            "{names} needs {amount}, {amount_2} short: its baseline of {amount_3} does not cover {purpose}. Raise the "
            "baseline.",
            names=setup.scope.names[b],
            amount=amount(needed[b]),
            amount_2=amount(needed[b] - baseline[b]),
            amount_3=amount(baseline[b]),
            purpose=purpose,
        )
        for b in np.flatnonzero(needed > baseline * (1 + 1e-11))
    ]:
        raise InputError("\n".join(lines))


def _edited(scenario: Scenario, key: str) -> bool:
    return bool(getattr(scenario, key) != Scenario.model_fields[key].default)


def _priorities(setup: Setup) -> tuple[dict[str, Floats], Floats, list[str]]:
    """The four factors and ρ. The scenario's ρ comes first, then the city's, then their product."""
    scenario, boroughs, notes = setup.scenario, setup.city.boroughs, []
    ratios = remember(setup.city.as_loaded, "ratios", lambda: _ratios(setup))
    recompute = scenario.compute_rho or any(_edited(scenario, f"{f}_{p}") for f in FACTORS for p in ("cap", "weight"))
    supplied = np.full(len(boroughs), np.nan) if recompute else boroughs["rho"].to_numpy(float)
    rho = _or_else(_stated(setup, "rho"), supplied)
    if not np.isnan(supplied).all():
        notes.append(tr("ρ is the one the city supplies, not the product of the four factors."))
    factors = {}
    for factor in FACTORS:
        cap, given = getattr(scenario, f"{factor}_cap"), boroughs[f"rho_{factor}"].to_numpy(float)
        if _edited(scenario, f"{factor}_cap"):
            given = np.clip(given, 1 - cap, 1 + cap)
        value = _or_else(given, np.clip(ratios[factor], 1 - cap, 1 + cap))
        if (missing := np.isnan(value) & np.isnan(rho) & (setup.scope.population > 0)).any():
            what, where = FACTOR_NAMES[factor], listing(boroughs["name"][missing])
            if np.isnan(value).all():
                notes.append(tr("There is no {what} data, so its factor in ρ is 1.", what=what))
            else:
                notes.append(tr("There is no {what} data in {where}, so its factor in ρ is 1.", what=what, where=where))
        factors[f"rho_{factor}"] = np.nan_to_num(value, nan=1) ** getattr(scenario, f"{factor}_weight")
    return factors, _or_else(rho, np.prod(list(factors.values()), axis=0)), notes


def _ratios(setup: Setup) -> dict[str, Floats]:
    demand, people = setup.city.as_loaded.demand, ground_of(setup.city.as_loaded).people
    ratios = {"density": density_ratio(_population_today(setup), setup.city.boroughs["area_km2"].to_numpy(float))}
    for factor, column in INDICATORS.items():
        values = demand[column].to_numpy(float)
        ratios[factor] = indicator_ratio(values, people.count.sum(axis=1), people.home, len(setup.scope.names))
    return ratios


def _population_today(setup: Setup) -> Floats:
    return ground_of(setup.city.as_loaded).people.population(len(setup.scope.names))
