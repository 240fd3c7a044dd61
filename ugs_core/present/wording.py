"""Our sentences as a planner should read them: in their own word for a borough, and with no key or file name."""

import re
from functools import lru_cache, partial

from ugs_core.settings.descriptions import OPTION_NAMES, built_in_name, describe
from ugs_core.settings.fields import AGE_NAMES
from ugs_core.settings.presets import CATALOGUE
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import Locale, Phrase, tr, using_locale

COLUMN_TITLES = {
    **AGE_NAMES,
    "id": Phrase("Identifier"),
    "name": Phrase("Name"),
    "borough": Phrase("Borough"),
    "zone": Phrase("Zone"),
    "lon": Phrase("Longitude"),
    "lat": Phrase("Latitude"),
    "wkt": Phrase("Place in one cell"),
    "area_m2": Phrase("Area"),
    "area_km2": Phrase("Land area"),
    "attractiveness": Phrase("Attractiveness"),
    "type": Phrase("Type"),
    "status": Phrase("Status"),
    "condition": Phrase("Condition"),
    "last_renewed": Phrase("Last renewed"),
    "installed": Phrase("Installed"),
    "life": Phrase("Life, years"),
    "replacement_cost": Phrase("Replacement cost"),
    "population": Phrase("Population"),
    "children_pct": Phrase("Children (%)"),
    "seniors_pct": Phrase("Seniors (%)"),
    "social_deprivation": Phrase("Social deprivation"),
    "material_deprivation": Phrase("Material deprivation"),
    "income": Phrase("Income"),
    "pollution": Phrase("Pollution"),
    "rho": Phrase("Priority (ρ)"),
    "rho_density": Phrase("Density factor"),
    "rho_social": Phrase("Social factor"),
    "rho_material": Phrase("Material factor"),
    "rho_pollution": Phrase("Pollution factor"),
    "clusters": Phrase("Clusters of homes"),
    "cost": Phrase("Cost"),
    "land_cost": Phrase("Land per m²"),
    "site_id": Phrase("Site"),
    "demand_id": Phrase("Home"),
    "age_group": Phrase("Age group"),
    "from_node": Phrase("First end"),
    "to_node": Phrase("Other end"),
    "length_m": Phrase("Length"),
    "highway": Phrase("Class of street"),
    "metres": Phrase("Metres"),
    "kind": Phrase("Kind"),
    "year": Phrase("Year"),
    "residents": Phrase("Residents"),
}
# The labels of the controls that stand for keys in backticks, or for keys of a table of settings.
CONTROL_TITLES = {
    "keep": Phrase("Keep only rows where"),
    "drop": Phrase("Keep only rows where"),
    "on": Phrase("Key in the table"),
    "layer_on": Phrase("Key in the layer"),
    "names_from": Phrase("Long table: names in"),
    "values_from": Phrase("Long table: values in"),
    "add_up": Phrase("Add such rows up"),
    "encoding": Phrase("Encoding"),
    "min_budget": Phrase("Minimum budget"),
    "least_park_m2": Phrase("Least park, m²"),
    "room_m2": Phrase("Room, m²"),
    "cost_per_m2": Phrase("Per m²"),
}
KEY = re.compile(r"(?<![\w{'.])(?:`([a-z_]+)`|([a-z][a-z0-9]*(?:_[a-z0-9]+)+|[a-z]+(?= = )))(?: = ([a-z]+)\b)?")


def column_title(name: str) -> str:
    return built_in_name(name) if name in CATALOGUE else str(COLUMN_TITLES.get(name, name))


@lru_cache(100)
def planner_locale(language: str, borough_name: str) -> Locale:
    """For screens and the report."""
    with using_locale(Locale(language)):
        swaps = _swaps(re.sub(r"[^\w '’-]|_", "", borough_name).strip().lower())

    @lru_cache(10_000)
    def reword(template: str) -> str:
        with using_locale(Locale(language)):
            template = KEY.sub(_titled, template)
        for ours, theirs in swaps.items():
            template = re.sub(rf"(?i)(?<![\w{{]){re.escape(ours)}(?![\w}}])", partial(_in_its_case, theirs), template)
        return template

    return Locale(language, reword)


def _swaps(word: str) -> dict[str, str]:
    """Each language lists the forms of its word for a borough, since the article may change with the word."""
    if word in ("", "borough", tr("borough")):
        return {}
    known = {"district": tr("district"), "ward": tr("ward"), tr("local area"): tr("local area")}
    one = known.get(word, word)
    several = one if one[-1] in "sx" else one[:-1] + "ies" if re.search("[^aeiou]y$", one) else one + "s"
    article = "an" if one[0] in "aeio" else "a"
    forms = tr(
        "a borough={article} {one}; boroughs={several}; borough={one}", article=article, one=one, several=several
    )
    return dict(form.split("=") for form in forms.split("; "))


def _in_its_case(words: str, found: re.Match[str]) -> str:
    return words[:1].upper() + words[1:] if found[0][0].isupper() else words


def _titled(found: re.Match[str]) -> str:
    key = found[1] or found[2]
    value = found[3]
    title = describe(key).title if key in Scenario.model_fields else CONTROL_TITLES.get(key) or COLUMN_TITLES.get(key)
    if title is None:
        return found[0]
    if value is None:
        return tr("“{title}”", title=title)
    chosen = {"true": tr("yes"), "false": tr("no")}.get(value) or OPTION_NAMES.get(value, value)
    return tr("“{title}: {value}”", title=title, value=chosen)
