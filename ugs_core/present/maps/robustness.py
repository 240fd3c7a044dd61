"""How often each project is chosen."""

import numpy as np

from ugs_core.planning.site_kinds import SiteKind
from ugs_core.present.captions import slider_values
from ugs_core.present.colours import Scale
from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Marks, Picture
from ugs_core.present.view import PlanView, titles
from ugs_core.present.words import WHOLE_SHARE, percent, work_name
from ugs_core.questions.uncertainty.stress import NO_REGRET, Robustness
from ugs_core.utils.language import tr

COLOURS = ("#d55e00", "#f0c23b", "#005a45")


def robustness_picture(robustness: Robustness) -> Picture:
    """A park with several projects has the colour of its dearest."""
    table = robustness.projects[robustness.projects["in_plan"] | (robustness.projects["chosen"] >= 0.5)]
    classes = Scale((0.5, NO_REGRET), COLOURS).labels(WHOLE_SHARE)
    keys = [
        Key(f"{kind} ({name})", colour, symbol, size)
        for kind, symbol, size in ((tr("Improved"), "circle", 3.3), (tr("New"), "diamond", 5.5))
        for name, colour in zip(classes, COLOURS, strict=True)
    ]
    lines: dict[str, list[str]] = {}
    for row in table.itertuples():
        work = work_name(row.work, robustness.result.setup.design_space.project_names)
        chosen = percent(row.chosen, 0)
        line = (
            tr("{work}: {chosen} of the scenarios", work=work, chosen=chosen)
            if row.in_plan
            else tr("{work} (not in this plan): {chosen} of the scenarios", work=work, chosen=chosen)
        )
        lines.setdefault(row.site_id, []).append(line)
    sites = table.sort_values("cost", ascending=False, kind="stable").drop_duplicates("site_id")
    marks = sites[["site_id", "lon", "lat"]].assign(
        title=titles(sites),
        key=np.digitize(sites["chosen"], [0.5, NO_REGRET]) + len(COLOURS) * (sites["kind"] == SiteKind.NEW),
        lines=[lines[site] for site in sites["site_id"]],
    )
    title = tr("How often each project is chosen")
    view = PlanView(robustness.result, robustness.allocation)
    captions = [slider_values(view.result)]
    return Picture(
        view.result.city,
        view.cache,
        title,
        None,
        Marks(marks, Legend(title, keys)),
        captions,
        boroughs=view.part_planned,
    )
