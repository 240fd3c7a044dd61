"""The explanation of one site: when it is done, what would replace it, and how sure its choice is."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ugs_core.model.solution import Status
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.options import DesignOptions
from ugs_core.planning.results.result import Result
from ugs_core.questions.reasons.why import Counterfactual, why
from ugs_core.questions.uncertainty.firmness import under_other_guesses
from ugs_core.questions.years.schedule import schedule
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.arrays import Ints
from ugs_core.utils.errors import InputError


@dataclass(frozen=True)
class Explanation:
    """The parts of a site's sheet that need the solver. Each is None until it is known, or if it cannot be known."""

    answer: Counterfactual | None = None
    years: Mapping[str, int] | None = None  # by project; 0 if it fits in no year
    times_chosen: int | None = None  # of QUICK_SAMPLES
    times_the_same: int | None = None  # with just the plan's works


def explanations(
    result: Result, allocation: str, asked: Sequence[tuple[int, str]], runtime: Runtime
) -> Iterator[list[Explanation]]:
    """Yield a list with an explanation for each (site, project key) pair, again each time a further part is found.

    The key "" asks about the whole site.
    """
    runtime = runtime.quietly()
    outcome = result.outcome(allocation)
    design_space = result.setup.design_space
    if any(solution.status == Status.SCORED for solution in outcome.solutions.values()):
        yield [Explanation()] * len(asked)
        return
    found = [Explanation(why(result, _name(design_space, site, key), allocation, runtime)) for site, key in asked]
    yield found

    if (
        any(design_space.site_options[site].done(outcome.designs[site]) for site, _ in asked)
        and not result.scenario.by_contract
    ):
        with suppress(InputError):  # the Money page says why the projects cannot be put in order
            projects = runtime.cache.get(schedule, outcome, runtime).projects
            years = [projects[projects["site"] == site].set_index("project")["year"].to_dict() for site, _ in asked]
            found = [replace(explanation, years=own) for explanation, own in zip(found, years, strict=True)]
            yield found

    boroughs = sorted({int(design_space.sites.borough[site]) for site, _ in asked})
    if result.scenario.by_contract and len(asked) > 1:  # a report has these for its list already
        boroughs = result.setup.scope.planned
    with suppress(InputError):  # no ranges to draw from
        plans = under_other_guesses(outcome, boroughs, runtime)
        counts = [_times_chosen(design_space.site_options[site], plans[:, site], key) for site, key in asked]
        same = [int((plans[:, site] == outcome.designs[site]).sum()) for site, _ in asked]
        yield [
            replace(explanation, times_chosen=count, times_the_same=unchanged)
            for explanation, count, unchanged in zip(found, counts, same, strict=True)
        ]


def _name(design_space: DesignSpace, site: int, key: str) -> str:
    """Return the name by which `why` knows a site or project. A numbered design is asked about as a whole site."""
    site_id = str(design_space.ids[site])
    return f"{site_id}:{key}" if key and not design_space.site_options[site].numbered else site_id


def _times_chosen(options: DesignOptions, designs: Ints, key: str) -> int:
    return sum(options.does(design, key) if key else bool(options.done(design)) for design in designs)
