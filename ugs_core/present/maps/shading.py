"""The measures that a map can be coloured by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ugs_core.city.city import City
from ugs_core.city.schema import INDICATORS
from ugs_core.planning.coverage import cover_of
from ugs_core.planning.finder import find_spots, spot_gains
from ugs_core.planning.setup import Setup
from ugs_core.present.colours import BLUES, NEED, NO_DATA, POOR_TO_GOOD, PURPLES, Scale
from ugs_core.present.maps.geography import blocks
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Fill
from ugs_core.present.view import PlanView, common_currency
from ugs_core.present.words import COUNT, FACTOR, FIGURE, METRES, MONEY, RATIO, SHARE, Unit
from ugs_core.settings.topics.fairness import FACTOR_NAMES
from ugs_core.utils.arrays import Floats
from ugs_core.utils.language import Phrase, tr


@dataclass(frozen=True)
class Shading:
    title: str
    values: Callable[[PlanView], Floats]
    unit: Unit
    by_borough: bool = True
    colours: Sequence[str] = BLUES
    breaks: tuple[float, ...] = ()
    more_is_better: bool = True
    classes: tuple[str, ...] = ()  # names in place of ranges
    by_people: bool = True

    @property
    def label(self) -> str:
        return tr("{title}, by borough", title=self.title) if self.by_borough else str(self.title)

    def scale(self, *views: PlanView) -> Scale:
        """One scale for all the views, so that their maps can be compared."""
        if self.breaks:
            return Scale(self.breaks, tuple(self.colours), self.classes)
        return Scale.spanning(np.concatenate([self.values(view) for view in views]), self.colours)

    def fill(self, view: PlanView, scale: Scale | None = None) -> Fill:
        values = self.values(view)
        scale = scale or self.scale(view)
        return painted(view.city, self.title, values, self.unit, scale, self.by_borough, self.by_people, view.currency)

    def difference(self, before: PlanView, after: PlanView) -> Fill:
        first = self.values(before)
        second = self.values(after)
        if len(first) != len(second):  # one has developments that the other lacks
            homes = [view.city.demand[["x", "y"]].to_numpy() for view in (before, after)]
            first = first[KDTree(homes[0]).query(homes[1])[1]]
        scale = Scale.around_zero(second - first, more_is_better=self.more_is_better)
        title = tr("{title}: the difference", title=self.title)
        currency = common_currency(before, after)
        return painted(
            after.city, title, second - first, self.unit.change, scale, self.by_borough, self.by_people, currency
        )


def painted(
    city: City,
    title: str,
    values: Floats,
    unit: Unit,
    scale: Scale,
    by_borough: bool,
    by_people: bool = False,
    currency: str = "",
) -> Fill:
    def write(value: float) -> str:
        return unit(value, currency)

    keys = [Key(label, colour) for label, colour in zip(scale.labels(write), scale.colours, strict=True)]
    if by_borough and np.isnan(values).any():
        keys.append(Key(tr("no figure"), NO_DATA))
    by_people = by_people and not by_borough
    note = tr("Paler where few people live.") if by_people else ""
    return Fill(values, scale, by_borough, Legend(str(title), keys, note), write, by_people)


def _column(name: str) -> Callable[[PlanView], Floats]:
    return lambda view: view.boroughs[name].reindex(range(len(view.result.setup.scope.names))).to_numpy(float)


def _per_point(setup: Setup, share: Floats) -> Floats:
    people = setup.static.people.count.sum(axis=1)
    return np.asarray((setup.static.people.count * share).sum(axis=1) / np.where(people > 0, people, np.nan))


def _access(view: PlanView) -> Floats:
    return _per_point(view.result.setup, view.outcome.access.share)


def _access_today(view: PlanView) -> Floats:
    return _per_point(view.result.setup, view.result.setup.today.share)


def _need(view: PlanView) -> Floats:
    return blocks(view.city, view.cache).density * (1 - _access_today(view))


def _standard(view: PlanView) -> Floats:
    """0 if a home falls short, 1 if the plan brings it up to the standard, 2 if it meets it anyway."""
    cover = cover_of(view.result.setup)
    today = view.result.setup.sites.today
    return np.where(cover.weight > 0, 1.0 * cover.met(view.outcome.designs) + cover.met(today), np.nan)


def _opportunity(view: PlanView) -> Floats:
    """For each home, the gain at the finder's nearest spot."""
    city = view.city
    scenario = view.result.scenario
    spots = KDTree(find_spots(city, scenario, view.cache)[["x", "y"]].to_numpy(float))
    nearest = spots.query(view.result.setup.static.people.xy, distance_upper_bound=150)[1]
    return np.asarray(np.append(spot_gains(city, scenario, view.cache), np.nan)[nearest])


_ACCESS_BREAKS = (0.01, 0.5, 0.7, 0.8, 0.9)
_OF_PLANS = {
    "need": Shading(
        Phrase("Need: people per hectare not visiting a park"), _need, FIGURE, False, NEED, by_people=False
    ),
    "share": Shading(Phrase("Share visiting a park"), _column("share"), SHARE),
    "gain": Shading(Phrase("Gain over doing nothing"), _column("gain"), SHARE.change),
    "budget": Shading(Phrase("Budget"), _column("budget"), MONEY),
    "l1": Shading(Phrase("Uneven walks (L1)"), _column("l1"), METRES, colours=PURPLES, more_is_better=False),
    "unserved": Shading(Phrase("People with no park in reach"), _column("unserved"), COUNT, True, PURPLES, (), False),
    "access": Shading(Phrase("Chance of a visit, planned"), _access, SHARE, False, POOR_TO_GOOD, _ACCESS_BREAKS),
    "access_today": Shading(
        Phrase("Chance of a visit, with nothing done"), _access_today, SHARE, False, POOR_TO_GOOD, _ACCESS_BREAKS
    ),
    "access_change": Shading(
        Phrase("Gain in the chance of a visit"),
        lambda view: _access(view) - _access_today(view),
        SHARE.change,
        False,
        ("#e8e8e8", *BLUES[2:], "#0b3570"),
        (0.005, 0.02, 0.05, 0.1, 0.3),
    ),
    "standard": Shading(
        Phrase("Gaps in the standard"),
        _standard,
        COUNT,
        False,
        ("#d6604d", "#2166ac", "#dde5e1"),
        (0.5, 1.5),
        classes=(Phrase("Still short of it"), Phrase("Brought up to it"), Phrase("Meets it already")),
    ),
    "opportunity": Shading(Phrase("People a new park would gain"), _opportunity, COUNT, False, NEED, by_people=False),
}
COMPARABLE = ("access", "share", "budget", "l1", "unserved")


def shadings(city: City) -> dict[str, Shading]:
    """Those of plans, then the indicators that the city has: by block, or else as its factor of ρ."""
    found = dict(_OF_PLANS)
    for factor, column in INDICATORS.items():
        title = str(FACTOR_NAMES[factor]).capitalize()
        detailed = city.demand[column].to_numpy(float)
        coarse = city.boroughs[f"rho_{factor}"].to_numpy(float)
        if np.isfinite(detailed).any():
            found[factor] = Shading(title, _constant(detailed), RATIO, False, PURPLES)
        elif np.isfinite(coarse).any():
            found[factor] = Shading(tr("{title} factor", title=title), _constant(coarse), FACTOR, True, PURPLES)
    return found


def _constant(values: Floats) -> Callable[[PlanView], Floats]:
    return lambda _: values
