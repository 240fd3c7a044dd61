"""One site's story: when it is done, what would replace it, and how sure its choice is."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ugs_core.basics.arrays import Ints
from ugs_core.basics.errors import InputError
from ugs_core.basics.memory import remember
from ugs_core.basics.progress import OnProgress, silent
from ugs_core.planning.offering.menus import Menu
from ugs_core.planning.pipeline import prepare_again
from ugs_core.planning.problems import pose
from ugs_core.planning.results.outcome import Outcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.solving import Solver
from ugs_core.questions.phasing import Programme, phase
from ugs_core.questions.robustness import draw
from ugs_core.questions.why import Answer, why
from ugs_core.settings.assignments import assign

QUICK_SAMPLES = 10


@dataclass(frozen=True)
class Story:
    """The slow parts. Each is None until it is known, or if it cannot be."""

    answer: Answer | None = None
    years: Mapping[str, int] | None = None  # by project; 0 if it fits in no year
    times_chosen: int | None = None  # of QUICK_SAMPLES


def stories(
    result: Result, allocation: str, asked: Sequence[tuple[int, str]], stop: threading.Event | None = None
) -> Iterator[list[Story]]:
    """For each site and project key, or "" for the whole site. The stories come again as each part is found."""
    outcome, offer, found = result.outcome(allocation), result.setup.offer, [Story()] * len(asked)
    if any(plan.status == "scored" for plan in outcome.plans.values()):
        yield found
        return
    names = [
        f"{offer.ids[site]}:{key}" if key and not offer.menus[site].numbered else offer.ids[site] for site, key in asked
    ]
    yield (found := [Story(why(result, name, allocation, stop=stop)) for name in names])

    if any(offer.menus[site].projects[outcome.designs[site]] for site, _ in asked):
        with suppress(InputError):  # the Money page says why the projects cannot be put in order
            listed = remember(outcome, "years", lambda: phase(result, allocation, stop=stop).projects)
            years = [listed[listed["site_id"] == offer.ids[site]].set_index("project")["year"] for site, _ in asked]
            yield (found := [replace(s, years=own.fillna(0).to_dict()) for s, own in zip(found, years, strict=True)])

    boroughs = tuple(sorted({int(offer.sites.home[site]) for site, _ in asked}))
    with suppress(InputError):  # no ranges to draw from, or a lock that a sample cannot pay for
        plans = remember(outcome, ("samples", boroughs), lambda: _under_other_guesses(outcome, boroughs, stop))
        counts = [sum(_does(offer.menus[site], designs[site], key) for designs in plans) for site, key in asked]
        yield [replace(story, times_chosen=count) for story, count in zip(found, counts, strict=True)]


def _does(menu: Menu, design: int, key: str) -> bool:
    return design in menu.alike(key) if key else bool(menu.projects[design])


def _under_other_guesses(outcome: Outcome, boroughs: Sequence[int], stop: threading.Event | None) -> list[Ints]:
    """The city's designs with these boroughs planned again, on the same budgets."""
    setup, plans = outcome.setup, []
    solver = Solver(setup.scenario, stop=stop)
    for values in draw(setup.scenario, QUICK_SAMPLES, from_fit=setup.scenario.fit is not None):
        solver.check_stop()
        sample = prepare_again(setup, assign(setup.scenario, values))
        problems = {borough: pose(sample, borough, outcome.budgets[borough], outcome.aversion) for borough in boroughs}
        plans.append(outcome.designs.copy())
        for borough, plan in solver.solve(problems).items():
            plans[-1][setup.offer.sites.of(borough)] = plan.designs
    return plans


def programme_of(
    result: Result, allocation: str, stop: threading.Event | None, report: OnProgress = silent
) -> Programme:
    """As `phase`, and the stories of its projects then know their years."""
    programme = phase(result, allocation, stop=stop, report=report)
    remember(result.outcome(allocation), "years", lambda: programme.projects)
    return programme
