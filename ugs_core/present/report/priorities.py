"""The report's sections on what the plan is worth, and on the city's own priorities."""

from ugs_core.model.solution import Status
from ugs_core.present.maps.points import points_picture
from ugs_core.present.priority import has_priority, priority_sentence
from ugs_core.present.report.atlas import Atlas
from ugs_core.present.report.parts import Part, points, section, tabled, text
from ugs_core.present.tables.points import TIES, criteria_table, priority_table, top_parks_table, weight_sentence
from ugs_core.present.tables.ranking import AgainstRanking
from ugs_core.present.view import PlanView
from ugs_core.present.words import allocation_rule
from ugs_core.present.worth import visit_cost_assumptions, worth_sentences
from ugs_core.questions.rankings.down_the_ranking import RANKING, follow_ranking
from ugs_core.utils.language import tr

TOP_PARKS = 15
MOST_CRITERIA_IN_A_ROW = 6


def worth_parts(view: PlanView) -> list[Part | None]:
    sentences = worth_sentences(view)
    if not sentences:
        return []
    return [text(tr("What it is worth"), "heading"), *map(text, sentences), points(visit_cost_assumptions(view))]


def priority_sections(view: PlanView, atlas: Atlas) -> list[Part]:
    setup = view.result.setup
    if setup.points is None:
        return []
    with_parts = len(setup.points.scores) <= MOST_CRITERIA_IN_A_ROW
    sections = [
        section(
            tr("The city's priorities"),
            tabled(criteria_table(setup)),
            text(weight_sentence(setup)),
            atlas.add(points_picture(view), tr("Map of the points"), 3.2),
            text(priority_sentence(view)),
            tabled(priority_table(view.result)) if has_priority(view.result) else None,
            text(tr("The parks with the most points"), "heading"),
            tabled(top_parks_table(view, TOP_PARKS, with_parts=with_parts)),
            text(TIES, "muted"),
        )
    ]
    if view.summary["status"] != Status.SCORED and RANKING not in view.result.outcomes:
        sections.append(_against_the_ranking(AgainstRanking.of(follow_ranking(view.result, view.allocation, None))))
    return sections


def _against_the_ranking(against: AgainstRanking) -> Part:
    left_out = tabled(against.left_out_table())
    return section(
        tr("Against funding down the ranking"),
        text(allocation_rule(RANKING), "muted"),
        points(against.verdict()),
        tabled(against.table()),
        text(tr("High in your ranking, but not in the plan") if left_out else "", "heading"),
        left_out,
    )
