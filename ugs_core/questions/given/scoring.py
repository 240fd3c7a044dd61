"""Scoring a plan that the user brings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ugs_core.city.city import City
from ugs_core.model.mixes import SINGLES
from ugs_core.model.model import Model
from ugs_core.model.scoring import borough_means, score_access
from ugs_core.model.solution import Solution, Status
from ugs_core.planning.budgets import split_budget
from ugs_core.planning.designs.design_space import DesignSpace
from ugs_core.planning.designs.locks import find_project, locks, without_caps, without_locks
from ugs_core.planning.designs.obstacles import IMPOSSIBLE
from ugs_core.planning.holding_back import held_on
from ugs_core.planning.limits.families import OF_THE_WHOLE_PLAN
from ugs_core.planning.limits.terms import Purse
from ugs_core.planning.pipeline import prepare, prepare_again
from ugs_core.planning.problems import limits_of, model_of
from ugs_core.planning.required import Posed, shortfall
from ugs_core.planning.results.outcome import AllocationOutcome
from ugs_core.planning.results.result import Result
from ugs_core.planning.scope import site_numbers
from ugs_core.planning.setup import Setup
from ugs_core.planning.solving import Solver
from ugs_core.planning.splits import outcome_of
from ugs_core.planning.years import part_spent
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.scenario import Scenario
from ugs_core.solve.linked.fitting import fit
from ugs_core.utils.arrays import Floats, Ints
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Notes
from ugs_core.utils.language import tr, translated

Design = int | str | Sequence[str]


def score(
    city: City, designs: Mapping[str, Design], scenario: Scenario, runtime: Runtime, *, optimum: bool = False
) -> Result:
    """Score the designs, given by site id, and return them as the allocation `given`.

    With `optimum`, the result also has the best plan for the same money, as the allocation `same_money`.
    """
    setup = prepare(city, scenario, runtime, to_solve=False)
    if optimum:  # a plan made on grouped homes is no yardstick: it can score below the one given
        setup = replace(setup, scenario=setup.scenario.change(demand="points", method="cuts"))
    chosen, notes = given_designs(setup, designs)
    budgets, budget_notes = split_budget(setup)
    outcomes = {"given": _as_given(setup, chosen, budgets["baseline"].to_numpy())}
    if optimum:
        outcomes["same_money"] = _for_the_same_money(outcomes["given"], runtime)
        if _has_locks_or_caps(setup):
            notes += (tr("The best plan for the same money is free of your locks and of any cap on new parks."),)
        if scenario.replacement == "first" and setup.design_space.assets.replacements:
            notes += (tr("The best plan for the same money need not make replacements first."),)
        if scenario.parks_per_year is not None:
            notes += (tr("The best plan for the same money is not held to parks_per_year."),)
    return Result(setup, budgets, (*setup.notes, *notes, *budget_notes), outcomes)


def given_designs(setup: Setup, designs: Mapping[str, Design]) -> tuple[Ints, Notes]:
    """Return the design of every site in the city, and notes. Sites that are not given stay as they are today."""
    design_space = setup.design_space
    _refuse_names_for_ids(design_space, designs)
    chosen = setup.sites.today
    for site, design in zip(site_numbers(designs, design_space.ids, tr("The plan")), designs.values(), strict=True):
        chosen[site] = _design_number(design_space, site, design)
    for site in np.flatnonzero(~design_space.are_possible(chosen)).tolist():
        _refuse_as_impossible(design_space, site, chosen[site])
    unseen = design_space.ids[(chosen != setup.sites.today) & ~design_space.in_scope]
    if len(unseen):
        return chosen, (tr("The plan's projects at {list} are outside the boroughs shown.", list=listing(unseen)),)
    return chosen, ()


def scored(setup: Setup, designs: Ints) -> AllocationOutcome:
    """Return an outcome for a part of a plan, or for works beyond any budget, paid from the budgets alone.

    It keeps none of the scenario's limits, and its contracts are spread evenly over the years.
    """
    setup = replace(setup, funds=None)
    purse = replace(_at_its_cost(setup, designs), at_one_price=True)
    spread = setup.scenario.change(carry_over=True, yearly_budgets=(), parks_per_year=None)
    limits = _limits_on_years(replace(purse, setup=replace(setup, scenario=spread)), designs)
    limits = replace(limits, open_years=np.ones_like(limits.open_years))
    return AllocationOutcome(purse, limits, limits.put_off(designs), scored_solutions(setup, designs))


def _as_given(setup: Setup, designs: Ints, budgets: Floats) -> AllocationOutcome:
    """Return an outcome for a user's plan. Nothing is solved, so it has no bound, and each budget is what it pays.

    The years keep the scenario's limits as far as they can. Their money comes from the sum of the `budgets` if that and
    the funds are enough, and otherwise from what the works cost. The likely need is held back if there is room for it.
    """
    its_own = _at_its_cost(setup, designs)
    planned = setup.scope.planned
    from_funds = 0 if setup.funds is None else setup.funds.amount.sum() / part_spent(setup.scenario)
    spare = budgets[planned].sum() + from_funds - its_own.budgets[planned].sum() * its_own.prices.min() + 1
    purse = Purse.of(setup, budgets if spare >= 0 else its_own.budgets * its_own.prices.max())
    holding = replace(purse, held=held_on(setup, budgets))
    held = (holding.spoken_for - purse.spoken_for)[planned].sum()
    if 0 < held <= spare and fit(_limits_on_years(holding, designs), designs) is not None:
        purse = holding
    limits = _limits_on_years(purse, designs)
    passed = []
    plan = fit(limits, designs)
    while plan is None:
        short = shortfall(limits, purse.cost)
        if short.rows.excess(short.plan).any():
            passed.append(short)
        loosened = replace(short.rows, upper=np.maximum(short.rows.upper, short.rows.used(short.plan)))
        limits = replace(limits, rows=tuple(loosened if rows is short.rows else rows for rows in limits.rows))
        plan = fit(limits, designs, short.plan)
    outcome = AllocationOutcome(its_own, limits, plan, scored_solutions(setup, designs), passed=tuple(passed))
    if setup.funds is None and (purse.prices == 1).all():
        return outcome
    return replace(outcome, purse=replace(its_own, budgets=_paying(setup, outcome.cost, outcome.from_funds)))


def _at_its_cost(setup: Setup, designs: Ints) -> Purse:
    return replace(Purse.of(setup, _paying(setup, setup.sites.cost_of(designs))), is_fixed=True)


def _paying(setup: Setup, cost: Floats, from_funds: Floats | float = 0.0) -> Floats:
    """Return the budget of each borough that pays these costs by site, with what is held back beside them."""
    sites = setup.sites
    for_projects = sites.by_borough(cost - sites.cost_of(sites.today)) - from_funds
    return np.asarray(sites.by_borough(cost) - from_funds + for_projects * (1 / part_spent(setup.scenario) - 1))


def _limits_on_years(purse: Purse, designs: Ints) -> Model:
    return limits_of(purse).without("budgets", "reserve", "new parks", "spacing", "search areas").fixing(designs)


def scored_solutions(setup: Setup, designs: Ints) -> dict[int, Solution]:
    """Return each planned borough's part of the city's designs as a solution.

    The objective is the borough's share expected to visit a park, with residents weighted by their points.
    """
    people = replace(setup.static.people, count=setup.weighed(setup.static.people.count))
    share = borough_means(people, score_access(setup.visits, designs).share, len(setup.scope.names))
    return {
        borough: Solution(designs[setup.sites.of(borough)], float(share[borough]), np.nan, Status.SCORED, seconds=0.0)
        for borough in setup.scope.planned
    }


def shares_by_borough(setup: Setup, designs: Ints) -> Floats:
    """Return each borough's share of residents expected to visit a park, given the whole city's designs."""
    access = score_access(setup.visits, designs)
    return borough_means(setup.static.people, access.share, len(setup.scope.names))


def as_today(result: Result) -> Result:
    """Return a result for the same city and scenario with nothing done, as the allocation `today`."""
    return replace(result, outcomes={"today": scored(result.setup, result.setup.sites.today)})


def _has_locks_or_caps(setup: Setup) -> bool:
    caps = [setup.scenario.max_new_parks, *(stated.max_new_parks for stated in setup.scope.stated)]
    has_a_cap = any(cap is not None for cap in caps)
    has_a_cap |= setup.scenario.search_area_share < 1 and bool(setup.design_space.to_find.any())
    return bool(locks(setup.design_space.decided) or setup.scenario.new_park_reserve or has_a_cap)


def _for_the_same_money(given: AllocationOutcome, runtime: Runtime) -> AllocationOutcome:
    setup = given.setup
    decided = setup.design_space.decided.change(demand=setup.scenario.demand)
    free = prepare_again(setup, without_locks(without_caps(decided)), runtime)
    purse = given.purse
    model = model_of(purse, 0.0).without("reserve", "new parks", *OF_THE_WHOLE_PLAN)
    model = replace(model, allowed=free.sites.allowed, mixes=free.sites.mixes)
    model = _allowing(model, given.designs).fixing(setup.sites.today, ~setup.design_space.in_scope)
    model = model.plus(*(rows for rows in given.limits.rows if rows.name == "yearly money"))
    timed = given.timed if model.amounts or setup.scenario.inflation else given.plan
    start = replace(timed, designs=np.where(setup.design_space.in_scope, given.designs, setup.sites.today))
    if not model.permits(start):  # its new parks are too near each other
        model = model.without("spacing")
    return outcome_of(purse, model, Solver(setup.scenario, runtime).best(Posed(model, start), [start]), 0.0)


def _allowing(model: Model, designs: Ints) -> Model:
    """Return the model with these designs allowed, even if they are not on offer."""
    allowed = model.allowed | (np.arange(model.allowed.shape[1]) == designs[:, None])
    mixes = model.mixes
    if mixes is not None:
        is_mix = (designs >= allowed.shape[1])[:, None]
        holds = model.kinds_in(designs) & is_mix
        allowed[:, SINGLES] |= holds
        allowed[:, [1]] |= is_mix & ~mixes.required.any(axis=1, keepdims=True)
        mixes = replace(mixes, usable=mixes.usable | holds)
    return replace(model, allowed=allowed, mixes=mixes)


def _refuse_names_for_ids(design_space: DesignSpace, designs: Mapping[str, Design]) -> None:
    id_of = dict(zip(design_space.table["name"], design_space.ids, strict=True))
    for name in designs:
        if name in id_of and name not in design_space.ids:
            raise InputError(
                tr("The plan has the name '{name}' in place of an id. Write '{id}'.", name=name, id=id_of[name])
            )


def _design_number(design_space: DesignSpace, site: int, design: Design) -> int:
    if isinstance(design, str | Sequence):
        return _design_with(
            design_space, site, design.replace("+", " ").split() if isinstance(design, str) else list(design)
        )
    options = design_space.site_options[site]
    first = 0 if options.new else 1
    last = options.last_design
    if design not in range(first, last + 1):
        raise InputError(
            tr(
                "Site '{name}' cannot take design {design!r}. Give a design from {first} to {last}.",
                name=design_space.ids[site],
                design=design,
                first=first,
                last=last,
            )
        )
    return int(design)


def _design_with(design_space: DesignSpace, site: int, keys: list[str]) -> int:
    name = design_space.ids[site]
    for key in keys:  # each must be a kind of project for this site
        find_project(f"{name}:{key}", design_space.ids, design_space.site_options, tr("The plan"))
    design = design_space.site_options[site].design_with(keys)
    if design is None:
        raise InputError(
            tr(
                "Site '{name}' cannot take {list} as they stand: a site has one numbered design, a new one needs "
                "its new park, and max_projects_per_park holds. Correct its rows.",
                name=name,
                list=listing(keys),
            )
        )
    return design


def _refuse_as_impossible(design_space: DesignSpace, site: int, design: int) -> None:
    projects = design_space.site_options[site].done(design)
    impossible = [key for key in projects if design_space.obstacles[key][site] in IMPOSSIBLE]
    raise InputError(
        tr(
            "Site '{name}' cannot take {key}: {reason}. Remove that project from the plan.",
            name=design_space.ids[site],
            key=impossible[0] if impossible else tr("all of these"),
            reason=translated(design_space.obstacles[impossible[0]][site]) if impossible else tr("it has no room"),
        )
    )
