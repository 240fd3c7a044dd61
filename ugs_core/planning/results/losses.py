"""The residents who lose an amenity that wears out, the money held back against that, and the parks to inspect."""

import numpy as np
import pandas as pd

from ugs_core.planning.holding_back import likely_need
from ugs_core.planning.missed import appeal_of_amenities, visitors_changed
from ugs_core.planning.results.assets import AssetPlan
from ugs_core.planning.results.measures import within_a_short_walk
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.years import calendar_year
from ugs_core.settings.topics.projects import replacement_key
from ugs_core.utils.arrays import Bools
from ugs_core.utils.cache import cached_step

FIRST_TO_INSPECT = 3  # parks in each borough
LOSS_COLUMNS = ["kind", "parks", "residents", "children", "parks_planned", "residents_planned", "children_planned"]


@cached_step()
def who_loses(outcome: AllocationOutcome) -> pd.DataFrame:
    """Return, by kind of amenity, the parks left with none and the people left with none within a short walk.

    Both counts compare the last year of the plan with today, when these parks and people have one. The columns that end
    in `_planned` are under the plan, and the others are with nothing done.
    """
    setup = outcome.setup
    design_space = setup.design_space
    walkable = within_a_short_walk(setup)
    residents = setup.scope.residents
    done = [options.done(design) for options, design in zip(design_space.site_options, outcome.designs, strict=True)]

    def lost(today: Bools, then: Bools) -> tuple[int, float, float]:
        homes = (walkable @ today.astype(float) > 0) & (walkable @ then.astype(float) == 0)
        return int((today & ~then).sum()), float(residents[homes].sum()), float(residents[homes, 0].sum())

    rows = []
    for kind, is_gone in design_space.assets.gone_by(setup.scenario.years).items():
        today = setup.amenities()[kind]
        left = today & ~(is_gone & design_space.in_scope)
        is_built = np.array([kind in own or replacement_key(kind) in own for own in done], bool)
        if (today != left).any():
            rows.append((kind, *lost(today, left), *lost(today, left | is_built)))
    return pd.DataFrame(rows, columns=LOSS_COLUMNS)


@cached_step()
def to_inspect(outcome: AllocationOutcome) -> pd.DataFrame:
    """Return the parks with amenities of unknown date and condition, ranked by the `visitors` lost if all failed.

    Each row has the `site`, and the `kinds`, `count` and `cost` of these amenities. A kind is left out where the park
    is sure to keep one.
    """
    setup = outcome.setup
    amenities = AssetPlan(outcome).amenities
    is_sure = (amenities["due"] > setup.scenario.years) | amenities["replaced"].notna()
    is_sure |= amenities["due"].isna() & (amenities["condition"] != "")
    keeps_one = is_sure.groupby([amenities["site"], amenities["kind"]]).transform("any").astype(bool)
    unknown = amenities[amenities["due"].isna() & ~keeps_one]
    kinds = unknown.drop_duplicates(["site", "kind"])
    table = unknown.groupby("site").agg(count=("cost", "size"), cost=("cost", "sum"))
    site = table.index.to_numpy(int)

    appeal = pd.DataFrame(appeal_of_amenities(setup.design_space, kinds)).groupby(kinds["site"].to_numpy()).sum()
    as_new = setup.design_space.wear.as_new[site, :, 1]
    part_left = setup.sites.appeal[site, :, 1] / np.where(as_new > 0, as_new, 1)
    table["kinds"] = kinds.groupby("site")["kind"].agg(tuple)
    table["visitors"] = 0 - visitors_changed(setup.visits, site, -appeal.to_numpy() * part_left)
    return table.reset_index().sort_values("visitors", ascending=False, kind="stable", ignore_index=True)


@cached_step()
def held_back_rows(outcome: AllocationOutcome) -> pd.DataFrame:
    """Return a row for each borough and year that holds money back, with the `sites` to inspect first there."""
    setup = outcome.setup
    by_year = outcome.held_by_year * np.isin(np.arange(len(setup.scope.names)), setup.scope.planned)[:, None]
    borough, year = np.nonzero(by_year)
    site = setup.cache.get(to_inspect, outcome)["site"].to_numpy(int) if len(borough) else np.zeros(0, int)
    columns = {
        "borough": pd.array(np.array(setup.scope.names)[borough], "str"),
        "year": calendar_year(year + 1, setup.scenario),
        "amount": by_year[borough, year],
        "likely_need": likely_need(setup)[borough] / setup.scenario.years,
        "sites": [tuple(site[setup.sites.borough[site] == own][:FIRST_TO_INSPECT].tolist()) for own in borough],
    }
    return pd.DataFrame(columns)
