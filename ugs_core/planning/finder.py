"""The site finder: spots on a grid or among vacant lots, ranked by the visits a park there would add."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ugs_core.arrays import Floats
from ugs_core.city.demand import grid_inside
from ugs_core.errors import InputError
from ugs_core.model.distances import straight_pairs
from ugs_core.model.finder import Opportunities
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.visits import farthest_reach, pulls
from ugs_core.planning.memory import remember

if TYPE_CHECKING:
    from ugs_core.planning.study import Study

GRID_METRES = 100
NEAR_HOMES_METRES = 150


class Finder:
    """`today` is a study of the city with no sites added."""

    def __init__(self, today: "Study") -> None:
        self.today, scenario = today, today.scenario
        self.spots = remember(today.city, ("spots", scenario.propose_from, scenario.propose_area_m2), self._find_spots)

    def gains(self) -> Floats:
        """For each spot, the new visitors that a park there would bring."""
        return np.concatenate([self._opportunities(borough).gains() for borough in range(len(self.today.names))])

    def best(self, borough: int, count: int, spacing: float) -> list[str]:
        ids = self.spots["id"][self.spots["home"] == borough]
        return [str(site) for site in ids.iloc[self._opportunities(borough).best(count, spacing)]]

    def _opportunities(self, borough: int) -> Opportunities:
        """Walks are straight lines here, as routing from every spot would be slow; the plan itself routes them."""
        study, scenario = self.today, self.today.scenario
        homes, xy = study.people.of(borough), self.spots.loc[self.spots["home"] == borough, ["x", "y"]].to_numpy(float)
        pairs = straight_pairs(study.people.xy[homes], shapely.points(xy), farthest_reach(scenario), scenario.detour)
        pair, age, pull = pulls(pairs, np.full(len(xy), scenario.propose_area_m2), np.ones(len(pairs.site)), scenario)
        share, first_design = (
            study.today.share[homes].ravel(),
            1 + scenario.new_theta_scale * np.array(scenario.new.by_age())[:, 0],
        )
        row, today = pairs.point[pair] * AGE_GROUPS + age, share / np.maximum(1 - share, 1e-16)
        return Opportunities(
            xy, pairs.site[pair], row, pull * first_design[age], study.people.count[homes].ravel(), today
        )

    def _find_spots(self) -> gpd.GeoDataFrame:
        study, size = self.today, self.today.scenario.propose_area_m2
        spots = self._grid() if study.scenario.propose_from == "grid" else self._lots()
        lived = study.people.xy[study.people.count.sum(axis=1) > 0]
        spots = spots[KDTree(lived).query(spots[["x", "y"]].to_numpy(float))[0] <= NEAR_HOMES_METRES]
        # A park given as a point is taken to be a disc of its area. A lot needs no margin: it is known to be free.
        parks = pd.concat([study.city.parks, study.ground.context])
        discs = np.where(parks.area > 0, 0, np.sqrt(parks["area_m2"].fillna(0).to_numpy(float) / np.pi))
        margin = np.sqrt(size / np.pi) * (study.scenario.propose_from == "grid")
        tree = shapely.STRtree(shapely.points(spots[["x", "y"]].to_numpy(float)))
        taken = tree.query(parks.geometry.to_numpy(), "dwithin", discs + margin)[1]
        spots = spots[~np.isin(np.arange(len(spots)), taken)]
        return spots.assign(area_m2=size, cost=np.nan, source="proposed").reset_index(drop=True)

    def _grid(self) -> gpd.GeoDataFrame:
        boroughs = self.today.city.boroughs
        grids = [grid_inside(outline, GRID_METRES) for outline in boroughs.geometry]
        home, (x, y) = np.repeat(boroughs.index, [len(grid) for grid in grids]), np.concatenate(grids).T
        # The id is the place, so a lock on it means the same under other settings.
        ids = [f"S{east // GRID_METRES:.0f}-{north // GRID_METRES:.0f}" for east, north in zip(x, y, strict=True)]
        table = {"id": ids, "name": "", "home": home, "borough": boroughs["name"].to_numpy()[home], "x": x, "y": y}
        return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(x, y), crs=boroughs.crs).drop_duplicates("id")

    def _lots(self) -> gpd.GeoDataFrame:
        if (lots := self.today.city.layer("lots")) is None:
            raise InputError(
                "propose_from is 'lots', but the city has no lots layer. Add one, or set propose_from = grid."
            )
        return lots[~(lots["area_m2"] < self.today.scenario.propose_area_m2)]
