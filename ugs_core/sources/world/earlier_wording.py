"""Sentences that earlier releases wrote into cities. They are listed so that they keep their translations."""

from ugs_core.utils.language import recorded

EARLIER_WORDING = (
    recorded("Unnamed park"),
    recorded("The country is unknown, so there is no currency. Give --country, or set it on the Data page."),
    recorded("The country is unknown, so there is no currency. Set it on the Data page, or fetch with a country."),
    recorded("added {date}", date=""),
    recorded("Parks are OpenStreetMap's, less private, golf, school and cemetery land. Beaches count, at no cost."),
)
