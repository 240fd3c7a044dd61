"""One allocation's rows of the tables `boroughs` and `sites`."""

from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer

from ugs_core.city.layer_set import LayerSet
from ugs_core.model.scoring import borough_metrics
from ugs_core.model.sites import hectares
from ugs_core.planning.coverage import meeting
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.setup import Setup
from ugs_core.utils.arrays import Bools, Floats, Ints
from ugs_core.utils.cache import cached_step

BOROUGH_COLUMNS = [
    "allocation",
    "borough",
    "population",
    "min_budget",
    "budget",
    "spent",
    "share_today",
    "share",
    "bound",
    "gap",
    "status",
    "l1",
    "l2",
    "worst_walk",
    "unserved",
    "seconds",
    "objective",
    "l1_today",
    "unserved_today",
    "improved_parks",
    "new_parks",
    "gap_of_gain",
    "meets_standard_today",
    "meets_standard",
]


def borough_rows(
    allocation: str, outcome: AllocationOutcome, minimum: Floats, today: dict[str, Floats]
) -> pd.DataFrame:
    """`today` are the boroughs' metrics with nothing done."""
    setup = outcome.setup
    sites = setup.sites
    designs = outcome.designs

    def count(which: Bools) -> Ints:
        return sites.by_borough(which.astype(float)).astype(int)

    metrics = borough_metrics(setup.static.people, outcome.access, len(setup.scope.names))
    table = pd.DataFrame(metrics).assign(
        allocation=allocation,
        borough=setup.scope.names,
        population=setup.scope.population,
        min_budget=minimum,
        budget=outcome.budgets,
        spent=sites.by_borough(outcome.cost),
        improved_parks=count(~sites.new & (designs > 1)),
        new_parks=count(sites.new & (designs > 0)),
        meets_standard_today=_shares_meeting(setup, sites.today),
        meets_standard=_shares_meeting(setup, designs),
        share_today=today["share"],
        l1_today=today["l1"],
        unserved_today=today["unserved"],
    )
    table = table.iloc[setup.scope.planned]
    solutions = [outcome.solutions[borough] for borough in setup.scope.planned]
    for name in ("objective", "bound", "gap", "gap_of_gain", "seconds"):
        table[name] = [getattr(solution, name) for solution in solutions]
    table["status"] = [solution.status.value for solution in solutions]
    table.loc[table["population"] == 0, ["objective", "bound"]] = np.nan
    table = table[BOROUGH_COLUMNS]
    if setup.scenario.pool_unspent:
        table = table.assign(moved=0.0 if outcome.moved is None else outcome.moved[setup.scope.planned])
    if setup.scenario.funds:
        table = table.assign(from_funds=outcome.from_funds[setup.scope.planned])
    if setup.scenario.replacement_reserve or setup.scenario.holds_the_likely_need:
        table = table.assign(held_back=outcome.held_back[setup.scope.planned])
    return table


def _shares_meeting(setup: Setup, designs: Ints) -> Floats:
    meets, everyone = meeting(setup, designs)
    return meets / np.where(everyone > 0, everyone, np.nan)


def site_rows(allocation: str, outcome: AllocationOutcome) -> pd.DataFrame:
    setup = outcome.setup
    sites = setup.sites
    table = setup.design_space.table
    chosen = list(zip(setup.design_space.site_options, outcome.designs.tolist(), strict=True))
    lon, lat = setup.cache.get(_to_degrees, setup.city.only("boroughs")).transform(*sites.xy.T.tolist())
    columns = {
        "allocation": allocation,
        "borough": table["borough"],
        "site_id": table["id"],
        "name": table["name"],
        "kind": table["kind"],
        "design": outcome.designs,
        "cost": outcome.cost,
        "lon": lon,
        "lat": lat,
        "area_m2": sites.area,
        "cost_today": sites.cost_of(sites.today),
        "visitors_today": setup.today.visitors,
        "visitors": outcome.access.visitors,
        "visitors_per_ha": outcome.access.visitors / hectares(sites.area),
        "design_name": [options.design_name(design) for options, design in chosen],
        "source": table["source"],
        "projects": [" ".join(options.done(design)) for options, design in chosen],
        "upkeep_today": sites.upkeep_of(sites.today),
    }
    return pd.DataFrame(columns)[setup.design_space.in_scope]


@cached_step()
def _to_degrees(city: LayerSet) -> Any:
    return Transformer.from_crs(city.crs, 4326, always_xy=True)
