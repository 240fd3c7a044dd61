"""Criteria and their points, in words."""

import numpy as np
import pandas as pd

from ugs_core.city.schema import LAYER_TITLES
from ugs_core.planning.criteria import Score
from ugs_core.planning.results.point_warnings import tally
from ugs_core.planning.results.result import Result
from ugs_core.planning.setup import Setup
from ugs_core.present.priority import known_points
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, POINTS, RATIO, SHARE, WHOLE_SHARE
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import listing
from ugs_core.utils.language import Phrase, counted, formatted, tr

HUNDREDTHS = 100
TIES = Phrase("Of parks with equal points, the most visited comes first.")


def criteria_table(setup: Setup) -> Table:
    rows = [_about(setup, score) for score in known_points(setup).scores]
    headings = (tr("Criterion"), tr("Read from"), tr("Points"), tr("Who gets them"), tr("No figure"))
    return Table(
        [Column(heading, pd.Series(own)) for heading, own in zip(headings, zip(*rows, strict=True), strict=True)]
    )


def _about(setup: Setup, score: Score) -> tuple[str, ...]:
    found = tally(setup, score)

    def some(count: float) -> str:
        if score.is_of_parks:
            return counted(round(count), "{n} park", "{n} parks")
        return counted(round(count), "{n} resident", "{n} residents")

    return (
        score.criterion.title,
        tr("{title}: {text}", title=LAYER_TITLES[score.layer], text=score.criterion.column),
        rule_words(score),
        f"{some(found.scoring)} ({WHOLE_SHARE(found.scoring / (found.total or 1))})",
        some(max(found.blank, 1)) if found.blank else "–",
    )


def _value(number: float) -> str:
    """With no separator of thousands, as it may be a year."""
    return formatted(number, ".0f" if abs(number) >= 1e5 else ".5g").replace("-", "−")


def rule_words(score: Score) -> str:
    criterion = score.criterion
    is_high = criterion.worse == "high"
    if criterion.bands:
        bands = [{"points": POINTS(band.points), "value": _value(band.at)} for band in criterion.bands_from_mildest]
        if is_high:
            return "; ".join(tr("{value} or more: {points}", **band) for band in bands)
        return "; ".join(tr("{value} or less: {points}", **band) for band in bands)
    values = {
        "points": POINTS(criterion.points),
        "value": _value(score.limit),
        "part": WHOLE_SHARE(criterion.worst_part),
    }
    if is_high:
        return tr("Above {value} (worst part {part}): {points}", **values)
    return tr("{value} or less (worst part {part}): {points}", **values)


def weight_sentence(setup: Setup) -> str:
    """What the points do to the plan."""
    points = known_points(setup)
    sentences = [tr("The points rank the parks, but every resident counts the same in the plan.")]
    if setup.weights is not None:
        sentences = [
            tr(
                "In the plan, a resident with no points counts once, and one with the most ({most}) counts "
                "{times} times.",
                most=POINTS(points.most_at_a_home),
                times=POINTS(1 + setup.scenario.points_weight),
            )
        ]
    if len(points.of_homes) < len(points.scores):
        sentences.append(tr("A park's own points count for its rank and for funds, but add no weight."))
    return " ".join(sentences)


def priority_table(result: Result) -> Table:
    """Each plan's results for priority residents, beside those for everyone."""
    views = [PlanView.of(result, name) for name in ("today", *result.outcomes)]
    setup = result.setup
    columns = [Column(tr("Plan"), pd.Series([view.name for view in views]))]
    for group, homes in ((tr("Priority residents"), known_points(setup).is_priority), (tr("Everyone"), slice(None))):
        residents = setup.scope.residents[homes]
        visitors = pd.Series([(residents * view.outcome.access.share[homes]).sum() for view in views])
        gained = (visitors - visitors[0]).mask(visitors.index == 0)
        columns.append(Column(tr("Visit a park"), visitors / residents.sum(), SHARE, group))
        columns.append(Column(tr("People gained"), gained, views[0].people, group))
    return Table(columns)


def top_parks_table(view: PlanView, most: int, *, with_parts: bool = True) -> Table:
    points = known_points(view.result.setup)
    top = points.ranks.dropna().sort_values().index[:most]
    sites = view.sites.loc[top]
    parts = pd.DataFrame(
        [_adding_up(row) for row in points.by_criterion.loc[top].to_numpy()], top, points.by_criterion.columns
    )
    return Table(
        [
            Column(tr("Rank"), points.ranks[top].astype(float), COUNT),
            Column(tr("Park"), sites["title"]),
            Column(tr("Borough"), sites["borough"]),
            *(Column(title, parts[title], RATIO) for title in parts if with_parts),
            Column(tr("Points"), parts.sum(axis=1), RATIO),
            Column(view.name, sites["work"]),
        ]
    )


def _adding_up(parts: Floats) -> Floats:
    """The parts in hundredths, rounded so that they add up to their rounded sum. A blank stays one."""
    exact = np.nan_to_num(parts) * HUNDREDTHS
    rounded = np.floor(exact + 1e-6)
    short = max(round(exact.sum() - rounded.sum()), 0)
    rounded[np.argsort(rounded - exact, kind="stable")[:short]] += 1
    return np.where(np.isnan(parts), np.nan, rounded / HUNDREDTHS)


def points_sentence(view: PlanView, site: int) -> str:
    """A site's points as a sum; "" without criteria."""
    points = view.result.setup.points
    if points is None:
        return ""
    parts = pd.Series(_adding_up(points.by_criterion.loc[site].to_numpy(float)), points.by_criterion.columns)
    terms = " + ".join(f"{POINTS(value)} ({title})" for title, value in parts.dropna().items())
    sentences = [
        tr(
            "{terms} = {total} of {most}.",
            terms=terms or "0",
            total=POINTS(parts.sum()),
            most=POINTS(points.most_at_a_site),
        )
    ]
    if pd.notna(rank := points.ranks[site]):
        sentences.append(tr("That is number {rank:,} of {count:,} parks.", rank=int(rank), count=points.ranks.count()))
    if parts.isna().any():
        sentences.append(tr("It has no figure for {list}.", list=listing(parts.index[parts.isna()], 20)))
    if points.of_homes:
        sentences.append(tr("Points that go to homes are the average of those of its expected visitors."))
    return " ".join(sentences)
