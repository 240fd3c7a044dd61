"""How often each project is chosen."""

import numpy as np

from ugs_core.present.maps.legend import Key, Legend
from ugs_core.present.maps.picture import Marks, Picture
from ugs_core.present.view import titles
from ugs_core.present.words import percent
from ugs_core.questions.robustness import NO_REGRET, Robustness

CLASSES = (("Under half", "#d55e00"), ("Half or more", "#f0c23b"), (f"{percent(NO_REGRET, 0)} or more", "#005a45"))


def robustness_picture(robustness: Robustness) -> Picture:
    """A park with several projects has the colour of its dearest."""
    table = robustness.projects[robustness.projects["in_plan"] | (robustness.projects["chosen"] >= 0.5)]
    keys = [
        Key(f"{kind}: {name[0].lower()}{name[1:]}", colour, symbol, size)
        for kind, symbol, size in (("Improved", "circle", 3.3), ("New", "diamond", 7))
        for name, colour in CLASSES
    ]
    lines: dict[str, list[str]] = {}
    for row in table.itertuples():
        line = f"{row.work}{'' if row.in_plan else ' (not in this plan)'}: {percent(row.chosen, 0)} of the scenarios"
        lines.setdefault(row.site_id, []).append(line)
    sites = table.sort_values("cost", ascending=False, kind="stable").drop_duplicates("site_id")
    marks = sites[["site_id", "lon", "lat"]].assign(
        title=titles(sites),
        key=np.digitize(sites["chosen"], [0.5, NO_REGRET]) + len(CLASSES) * (sites["kind"] == "new"),
        lines=[lines[site] for site in sites["site_id"]],
    )
    legend = Legend(f"How often it is chosen; no regret from {percent(NO_REGRET, 0)}", keys)
    return Picture(robustness.result.city, "How often each project is chosen", None, Marks(marks, legend))
