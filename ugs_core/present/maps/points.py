"""The map of one criterion, or of all the points."""

import numpy as np
import pandas as pd

from ugs_core.planning.criteria import Score
from ugs_core.present.colours import NO_DATA, PURPLES, Scale, ramp
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Fill, Marks, Picture
from ugs_core.present.maps.shading import painted
from ugs_core.present.tables.points import rule_words
from ugs_core.present.view import PlanView
from ugs_core.present.words import POINTS
from ugs_core.utils.arrays import Floats
from ugs_core.utils.language import tr

MOST_LEVELS = 8
NUMBERED = 10
PARK_COLOURS = ("#f0c23b", "#d55e00", "#7a1f00")


def points_picture(view: PlanView, criterion: str | None = None) -> Picture:
    """`criterion` is a title. Without one, it has every home's points and the top parks."""
    points = view.result.setup.points
    assert points is not None
    score = next((score for score in points.scores if score.criterion.title == criterion), None)
    fill = None
    marks = None
    if score is None:
        title = tr("Points in all")
        fill = _homes(view, title, points.at_homes) if points.of_homes else None
        top = points.ranks.dropna().sort_values()[:NUMBERED]
        table = _parks(view, pd.Series(points.at_sites)[top.index]).assign(key=0, number=top.astype("str"))
        marks = Marks(table, Legend(tr("Parks"), [Key(tr("Top scores"), PARK_COLOURS[1], "circle", 4)]))
    else:
        title = tr("{title}: {text}", title=score.criterion.title, text=rule_words(score))
        if score.is_of_parks:
            marks = _scoring_parks(view, title, score)
        else:
            fill = _homes(view, title, score.points)
    return Picture(view.city, view.cache, title, fill, marks, boroughs=view.part_planned)


def _scale(values: Floats, colours: tuple[str, ...]) -> Scale:
    """A class for each number of points, unless there are many."""
    levels = np.unique(values[np.isfinite(values)])
    if len(levels) > MOST_LEVELS:
        return Scale.spanning(values, colours)
    breaks = (levels[1:] + levels[:-1]) / 2
    return Scale(tuple(breaks), tuple(ramp(colours, len(levels))), tuple(map(POINTS, levels)))


def _homes(view: PlanView, title: str, points: Floats) -> Fill:
    if np.isnan(points).any():
        title = tr("{title}. No colour where it has no figure", title=title)
    return painted(view.city, title, points, POINTS, _scale(np.append(points, 0), PURPLES[1:]), by_borough=False)


def _parks(view: PlanView, points: pd.Series) -> pd.DataFrame:
    lines = [[tr("{title}: {text}", title=tr("Points"), text=POINTS(value))] for value in points]
    return view.sites.loc[points.index, ["site_id", "title", "lon", "lat"]].assign(lines=lines)


def _scoring_parks(view: PlanView, title: str, score: Score) -> Marks:
    """Those that get points, and those that have no figure."""
    points = pd.Series(score.points)[view.sites.index[view.sites["kind"] == "existing"]]
    points = points[points != 0]
    scale = _scale(np.append(points, score.criterion.most_points), PARK_COLOURS)
    keys = [
        Key(label, colour, "circle", 3.3) for label, colour in zip(scale.labels(POINTS), scale.colours, strict=True)
    ]
    keys.append(Key(tr("no figure"), NO_DATA, "circle", 2.5))
    return Marks(_parks(view, points).assign(key=scale.classify(points.to_numpy())), Legend(title, keys))
