"""The report's sections on the funds and on what the city owns."""

from ugs_core.model.solution import Status
from ugs_core.planning.results.funding import left_of_funds
from ugs_core.present.report.parts import Part, points, section, tabled, text, titled
from ugs_core.present.tables import assets
from ugs_core.present.tables.funds import fund_table, has_funds, worth_paragraph
from ugs_core.present.view import PlanView
from ugs_core.questions.money.fund_worth import fund_worth
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.language import tr


def fund_sections(view: PlanView, runtime: Runtime) -> list[Part]:
    if not has_funds(view):
        return []
    funds = () if view.summary["status"] == Status.SCORED else view.result.scenario.funds
    worth = []
    for number, fund in enumerate(funds):
        runtime.report(number / len(funds), tr("Planning without each fund"))
        worth.append(text(worth_paragraph(fund_worth(view.result, fund.name, view.allocation, runtime), view)))
    heading = text(tr("What each fund is worth") * bool(funds), "heading")
    return [section(tr("Who pays"), tabled(fund_table(view)), points(left_of_funds(view.outcome)), heading, *worth)]


def asset_sections(view: PlanView) -> list[Part]:
    if not assets.has_amenities(view):
        return []
    return [
        section(
            tr("What the city owns"),
            text(assets.due_sentence(view)),
            tabled(assets.register_table(view)),
            *titled(tr("Who loses an amenity"), assets.loss_table(view), assets.loss_caption(view)),
            text(tr("The long view"), "heading"),
            text(assets.steady_sentence(view)),
            tabled(assets.need_table(view)),
            text(assets.need_caption(view), "muted"),
            text(assets.unknown_age_sentence(view)),
            *titled(tr("Inspect these first"), assets.inspection_table(view), ""),
        )
    ]
