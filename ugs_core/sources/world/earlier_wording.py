"""Sentences that earlier releases wrote into cities. They are listed so that they keep their translations."""

from ugs_core.basics.language import recorded

EARLIER_WORDING = (
    recorded("Unnamed park"),
    recorded("added {date}", date=""),
    recorded("Parks are OpenStreetMap's, less private, golf, school and cemetery land. Beaches count, at no cost."),
)
