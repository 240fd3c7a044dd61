"""What the samples say about a plan's projects, and the other plans beside it."""

import pandas as pd

from ugs_core.planning.results.result import Result
from ugs_core.present.summary import Figure
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView, titles, works
from ugs_core.present.words import COUNT, FINE_SHARE, MONEY, SHARE, percent
from ugs_core.questions.uncertainty.stress import NO_REGRET, Robustness
from ugs_core.utils.language import counted, tr


def robustness_figures(robustness: Robustness) -> list[Figure]:
    ours = robustness.projects[robustness.projects["in_plan"]]
    currency = robustness.result.setup.currency
    by_contract = robustness.result.scenario.by_contract
    regret = robustness.samples["regret"]
    no_regret = percent(NO_REGRET, 0)
    sure = ours[ours["no_regret"]]
    shaky = ours[ours["chosen"] < 0.5]
    samples = counted(len(regret), "{n} scenario", "{n} scenarios")
    return [
        Figure(
            tr("No-regret parks") if by_contract else tr("No-regret projects"),
            tr("{part} of {whole}", part=COUNT(len(sure)), whole=COUNT(len(ours))),
            tr(
                "{part} of {whole}", part=MONEY(sure["cost"].sum(), currency), whole=MONEY(ours["cost"].sum(), currency)
            ),
            tr("The plan's parks that have some works in {no_regret} or more of the scenarios.", no_regret=no_regret)
            if by_contract
            else tr(
                "The plan's projects that are also chosen in {no_regret} or more of the scenarios.", no_regret=no_regret
            ),
        ),
        Figure(
            tr("Doubtful parks") if by_contract else tr("Doubtful projects"),
            COUNT(len(shaky)),
            tr("{cost}, chosen under half the time", cost=MONEY(shaky["cost"].sum(), currency)),
            tr("The plan's projects that most scenarios do without."),
        ),
        Figure(
            tr("Regret of this plan"),
            FINE_SHARE.change(regret.mean()).lstrip("+"),
            tr("on average; {regret} at worst", regret=FINE_SHARE.change(regret.max()).lstrip("+")),
            tr("The share lost against the best plan for a scenario."),
        ),
        Figure(
            tr("Its share in {samples}", samples=samples),
            SHARE(robustness.samples["share"].median()),
            tr(
                "from {low} to {high}",
                low=SHARE(robustness.samples["share"].min()),
                high=SHARE(robustness.samples["share"].max()),
            ),
            tr("The median and the range."),
        ),
    ]


def chosen_table(robustness: Robustness, most: int | None = None) -> Table:
    """List the plan's projects and then the others, dearest first, as those are the ones a council asks about."""
    table = robustness.projects.sort_values(["in_plan", "price", "chosen"], ascending=False)[:most]
    columns = [
        Column(tr("Park"), titles(table)),
        Column(tr("Borough"), table["borough"]),
        Column(tr("Project"), works(table["work"], robustness.result)),
        Column(tr("In this plan"), table["in_plan"].map({True: tr("Yes"), False: tr("No")})),
        Column(tr("Added cost"), table["price"], MONEY),
        Column(tr("Chosen"), table["chosen"], SHARE, tr("Part of the scenarios")),
    ]
    if not robustness.result.scenario.catalogue or robustness.result.scenario.by_contract:
        columns.append(Column(tr("Same design"), table["same_design"], SHARE, tr("Part of the scenarios")))
    return Table(columns, robustness.result.setup.currency)


def other_plans_table(result: Result, robustness: Robustness | None = None) -> Table:
    """The first allocation is the plan; the others are set against it."""
    views = [PlanView(result, name) for name in result.outcomes]
    table = pd.DataFrame([view.summary for view in views])
    first = views[0]
    elsewhere = [_money_elsewhere(view, first) for view in views]
    columns = [
        Column(tr("Plan"), pd.Series([view.name for view in views])),
        Column(tr("Share"), table["share"], FINE_SHARE),
        Column(tr("No park in reach"), table["unserved"], COUNT),
        Column(
            tr("Sites that differ"),
            pd.Series([(view.sites["design"] != first.sites["design"]).sum() for view in views]),
            COUNT,
        ),
        Column(
            tr("Money on other projects") if result.scenario.catalogue else tr("Money on other sites"),
            pd.Series(elsewhere),
            MONEY,
        ),
    ]
    if (
        robustness is not None
        and not (first.outcome.aversion or first.for_standard or result.setup.is_averaged)
        and result.setup.weights is None
        and result.scenario.demand == "points"
        and not result.scenario.cross_borders
        and not robustness.samples["dropped"].any()
    ):
        mean = [robustness.samples["share"].mean(), table["objective"].iloc[-1]]
        columns.insert(2, Column(tr("Mean share over the scenarios"), pd.Series(mean), FINE_SHARE))
    return Table(columns, result.setup.currency)


def _money_elsewhere(view: PlanView, first: PlanView) -> float:
    site_options = view.result.setup.design_space.site_options
    designs = first.outcome.designs
    projects = view.single_works
    pairs = zip(projects["site"], projects["project"], strict=True)
    return float(projects["cost"][[not site_options[site].does(designs[site], key) for site, key in pairs]].sum())
