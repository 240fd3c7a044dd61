"""How often each project is chosen."""

import numpy as np

from ugs_core.present.maps.picture import Key, Legend, Marks, Picture
from ugs_core.present.view import describe_design, titles
from ugs_core.present.words import percent
from ugs_core.questions.robustness import NO_REGRET, Robustness

CLASSES = (("Under half", "#d55e00"), ("Half or more", "#f0c23b"), (f"{percent(NO_REGRET, 0)} or more", "#005a45"))


def robustness_picture(robustness: Robustness) -> Picture:
    table = robustness.projects[robustness.projects["in_plan"] | (robustness.projects["chosen"] >= 0.5)]
    keys = [
        Key(f"{kind}: {name[0].lower()}{name[1:]}", colour, symbol, size)
        for kind, symbol, size in (("Improved", "circle", 3.3), ("New", "diamond", 7))
        for name, colour in CLASSES
    ]
    marks = table[["site_id", "lon", "lat"]].assign(
        title=titles(table),
        key=np.digitize(table["chosen"], [0.5, NO_REGRET]) + len(CLASSES) * (table["kind"] == "new"),
        lines=[
            [
                f"In this plan: {describe_design(row.kind, row.design)}",
                f"A project in {percent(row.chosen, 0)} of the scenarios",
            ]
            for row in table.itertuples()
        ],
    )
    return Picture(
        robustness.result.city,
        "How often each project is chosen",
        None,
        Marks(marks, Legend(f"How often it is chosen; no regret from {percent(NO_REGRET, 0)}", keys)),
    )
