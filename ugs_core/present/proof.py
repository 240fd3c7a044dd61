"""What is proven of a plan, and of which figure."""

from ugs_core.model.solution import Status
from ugs_core.planning.problems import boroughs_interact
from ugs_core.planning.results.result import Result
from ugs_core.present.view import PlanView
from ugs_core.present.words import GAP, GAP_OF_GAIN
from ugs_core.utils.errors import with_and
from ugs_core.utils.language import Phrase, tr

VERDICTS = {
    Status.OPTIMAL: Phrase("Proven"),
    Status.PROVISIONAL: Phrase("Provisional"),
    Status.TIME_LIMIT: Phrase("Time ran out"),
    Status.UNPROVEN: Phrase("The solver could not finish its proof"),
    Status.BOUNDED: Phrase("With neighbouring homes merged"),
}


def proof(view: PlanView) -> str:
    """How sure we are that no better plan exists, and what better means."""
    status = view.summary["status"]
    if status == Status.SCORED:
        return tr("Scored, not solved.")
    values = {"verdict": str(VERDICTS[status]), "gap": _gap(view)}
    if view.outcome.setup.urgency is not None:  # only plans that make the same ones are compared
        values["verdict"] = tr("{verdict}, given its replacements", **values)
    if view.outcome.shared_solution is not None:
        claim = tr(
            "{verdict}: no other works, years and payments within the city's limits raise the boroughs' objective by "
            "more than {gap}.",
            **values,
        )
    elif view.outcome.city_solution is None:
        claim = tr("{verdict}: no other plan raises a borough's objective by more than {gap}.", **values)
    else:
        claim = tr("{verdict}: no other budgets and projects raise the city's objective by more than {gap}.", **values)
    lines = [claim, objective_meaning(view)]
    if view.result.scenario.demand != "points" and not view.for_standard:
        lines.append(tr("Homes were grouped; planning on every home may do better."))
    return " ".join(lines)


def is_proven(result: Result) -> bool:
    return bool((result.summary["status"] == Status.OPTIMAL).all())


def weakest_proof(result: Result, on_view: str) -> str:
    """That of the allocation on view, unless another is not proven yet."""
    views = [PlanView.of(result, name) for name in (on_view, *result.outcomes)]
    weak = next((view for view in views if view.summary["status"] != Status.OPTIMAL), views[0])
    if weak.allocation == views[0].allocation:
        return proof(weak)
    return tr("{name} split. {proof}", name=weak.name, proof=proof(weak))


def objective_meaning(view: PlanView) -> str:
    """What the solver maximised, with each way in which it differs from the share on screen."""
    figure = tr("the share that meets the standard") if view.for_standard else tr("the share expected to visit a park")
    if differences := _differences(view):
        return tr("The objective is {figure}, {differences}.", figure=figure, differences=with_and(differences))
    return tr("The objective is {figure}.", figure=figure)


def _differences(view: PlanView) -> list[str]:
    setup = view.result.setup
    outcome = view.outcome
    scenario = setup.scenario
    differences = []
    if boroughs_interact(scenario) and len(setup.scope.names) > 1:
        if outcome.city_solution is None:
            differences.append(tr("without other boroughs' projects"))
        elif view.part_planned:
            differences.append(tr("with the projects of the boroughs not shown"))
    if outcome.aversion:
        differences.append(tr("with more weight on the deprived and the poorly served"))
    if setup.weights is not None:
        differences.append(tr("with more weight on residents who have points"))
    if setup.is_averaged:
        differences.append(tr("averaged over the years"))
    if view.for_standard and scenario.standard_money < 1:
        differences.append(tr("for its part of the money"))
    if scenario.demand != "points" and not view.for_standard:
        differences.append(tr("on grouped homes"))
    return differences


def _gap(view: PlanView) -> str:
    measure = "gap" if view.result.scenario.gap_of_gain is None else "gap_of_gain"
    city_solution = view.outcome.city_solution
    if view.outcome.shared_solution is not None:
        size = view.summary[measure]
    elif city_solution is None:
        size = view.boroughs[measure].max()
    elif view.part_planned:
        size = getattr(city_solution, measure)
    else:
        size = view.summary[measure]
    return GAP(size) if measure == "gap" else tr("{size} of the gain", size=GAP_OF_GAIN(size))
