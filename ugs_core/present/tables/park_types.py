"""The table of what is a park."""

import pandas as pd

from ugs_core.city.city import City
from ugs_core.city.config import Role
from ugs_core.city.layers.park_roles import ParkLabel, labels_of
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT, HECTARES
from ugs_core.utils.language import Phrase, counted, tr

ROLE_NAMES: dict[Role, Phrase] = {
    "works": Phrase("Takes works"),
    "no works": Phrase("Counts, but takes none"),
    "no park": Phrase("Is no park"),
}


def park_type_table(city: City) -> Table:
    """A row for each of `labels_of`. The last two columns are what it is taken for, and on whose word."""
    labels = labels_of(city)
    return Table(
        [
            Column(tr("Column"), pd.Series([label.column for label in labels])),
            Column(tr("Value"), pd.Series([label.value or tr("(blank)") for label in labels])),
            Column(tr("Parks"), pd.Series([label.parks for label in labels]), COUNT),
            Column(tr("Area"), pd.Series([label.area_m2 / 10_000 for label in labels]), HECTARES),
            Column(tr("What it is"), pd.Series([str(ROLE_NAMES[label.proposed]) for label in labels])),
            Column(tr("Who says so"), pd.Series(map(_source, labels))),
        ]
    )


def _source(label: ParkLabel) -> str:
    if label.said:
        return tr("The city")
    if label.is_unplaced:
        return tr("Not recognised")
    return tr("Our guess, not yet applied") if label.is_unapplied else tr("Our guess")


def needs_review(city: City) -> bool:
    """Whether anything but a plain park is still our guess."""
    return _open_labels(city) > 0


def _open_labels(city: City) -> int:
    return sum(label.said is None and label.guess != "works" for label in labels_of(city))


def review_title(city: City) -> str:
    open_labels = _open_labels(city)
    if not open_labels:
        return tr("What is a park")
    return counted(open_labels, "What is a park: {n} label to review", "What is a park: {n} labels to review")


def review_rule() -> str:
    return tr(
        "A place that counts is a park that residents can visit, and one that is no park is left out of the city. "
        "Where two columns disagree about a place, the stricter holds."
    )
