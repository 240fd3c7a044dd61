"""The figures that the manual states about real cities, presets and limits are the product's own.

Each test writes the manual's words with the product's figures in them, and looks for those words on the page.
"""

import json
import re

import pytest

from tests.docs.manual import DOCS, ROOT, prose
from tests.releases.seeing import run
from ugs_core import Scenario, load_city
from ugs_core.settings.prices import playground_cost
from ugs_core.utils import limits
from ugs_core.workspace.store.unsaved import KEPT_DAYS

PAPER = Scenario()
PRACTICAL = Scenario.preset("practical")
CAPITAL = Scenario.preset("capital")


def unsaid(page, *phrases):
    """Return the phrases that a page lacks."""
    text = prose(page)
    return [phrase for phrase in phrases if phrase not in text]


def test_trafford_is_as_ugs_check_reports_it(published_files):
    code, said = run("check", published_files("trafford"))
    said = " ".join(said.split())
    people, parks, boroughs = re.search(r"([\d,]+) residents, (\d+) parks .*? (\d+) boroughs", said).groups()
    dropped, rows = map(int, re.search(r"(\d+) of (\d+) rows, as `keep`", said).groups())
    inner = re.search(r"Inside another park, so part of it: (\d+) rows", said)[1]
    assert code == 0
    assert not unsaid(
        DOCS / "cities.md",
        f"reports {boroughs} boroughs, {parks} parks and all {people} people",
        f"Of the {rows - dropped} green spaces that are kept, {inner} lie inside another",
    )


@pytest.mark.parametrize("name", sorted({folder.name for folder in (DOCS / "examples").iterdir()} - {"trafford"}))
def test_each_other_example_city_is_read(name, published_files):
    city = load_city(published_files(name))
    assert city.name.lower() == name and len(city.parks) and len(city.demand)


def test_real_montreal(montreal):
    homes = len(montreal.demand)
    parks = len(montreal.parks)
    in_rosemont = montreal.parks["borough"].str.startswith("Rosemont").sum()
    about = f"({len(montreal.boroughs)} boroughs, {round(homes, -3):,} homes, {parks:,} parks)"
    assert not unsaid(ROOT / "README.md", about)
    assert not unsaid(DOCS / "benchmarks.md", f"({homes:,} homes, {parks:,} parks, {len(montreal.candidates)} candid")
    assert not unsaid(DOCS / "montreal.md", f"gives {parks:,} parks, and exactly the paper's {in_rosemont} in Rosemont")


def test_the_shares_of_montreals_two_plans(montreal_plan):
    """The page's other rows take too long to plan here. `make bench ONLY=citywide` rewrites them all."""
    stated = dict(re.findall(r"\| (Today|Baseline|Fair) \| ([\d.]+) %", prose(DOCS / "allocations.md")))
    summary = montreal_plan.summary.set_index("allocation")
    shares = [summary["share_today"]["fair"], summary["share"]["baseline"], summary["share"]["fair"]]
    # Two proven plans may differ by the solver's gap, and the page rounds to 0.01 %.
    assert [float(text) / 100 for text in stated.values()] == pytest.approx(shares, abs=PAPER.gap + 0.00005)


def test_the_table_of_the_capital_preset():
    first_section = (DOCS / "capital.md").read_text("utf-8").partition("\n## ")[0]
    stated = {}
    for keys, values in re.findall(r"^\| (`.*?`) \| ([^|]+) \|", first_section, re.MULTILINE):
        stated |= zip(re.findall(r"\w+", keys), values.removesuffix(" m").split(", "), strict=True)

    def shown(value):
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return f"{value:,g}" if is_number else json.dumps(value).replace("null", "none").replace('"', "`")

    assert stated == {key: shown(getattr(CAPITAL, key)) for key in stated}
    changed = {key for key in Scenario.model_fields if getattr(CAPITAL, key) != getattr(PRACTICAL, key)}
    assert changed - set(stated) == {"based_on", "catalogue", "ranges"}


def test_the_catalogue_and_its_prices():
    rows = []
    for key, kind in PRACTICAL.catalogue.items():
        cost = f"{kind.cost:,.0f}" + f" + {kind.cost_per_m2:g} per m²" * bool(kind.cost_per_m2)
        cost += {"renewal": f", up to {(kind.up_to_m2 or 0) / 10_000:g} ha", "new_park": ", + land"}.get(key, "")
        effects = "" if key == "new_park" else f"{kind.children:g}, {kind.adults:g}, {kind.seniors:g}"
        rows.append(f"| `{key}` | {cost} | {kind.least_park_m2:,.0f} | {effects}")
    factor = f"over {playground_cost(CAPITAL):,.0f}, and otherwise over {playground_cost(PRACTICAL):,.0f}"
    assert not unsaid(DOCS / "projects.md", *rows, factor, f"search** of {PRACTICAL.propose_area_m2:,.0f} m²")


def test_the_values_of_the_method():
    assert not unsaid(
        DOCS / "method.md",
        f"horizon, {PAPER.years} years",
        f"is {PRACTICAL.per_capita:g} per resident",
        f"Under *paper* it is {PAPER.per_capita:g} and",
        f"{PAPER.min_budget_factor:g} times that upkeep",
        f"δ = {100 * PAPER.delta:g} %",
        f"κ = {PAPER.inequality_aversion:g} the",
        f"to the power {PRACTICAL.area_exponent:g} ",
        f"fading below {PRACTICAL.small_park_m2:,.0f} m²",
        f"{PAPER.maintenance_cost:.2f} per m² per year, plus {PAPER.land_cost:g} per m² of new land; "
        f"{100 * PAPER.design_cost_step:g} % more",
        f"| {PRACTICAL.beta_adults:g} for adults; {PRACTICAL.beta_children:g} for children",
        f"| {PAPER.beta_adults:.1f}; {PAPER.beta_children:g} |",
        f"| {PRACTICAL.distance_offset:g} m, {PRACTICAL.no_choice_distance:g} m "
        f"| {PAPER.distance_offset:g} m, {PAPER.no_choice_distance:,g} m |",
        f"| {PAPER.detour:g} times the straight line",
        f"| Reach | {PRACTICAL.reach:,g} m,",
        f"| {PAPER.reach:g} m; {PAPER.reach_large:g} m for adults",
        f"| {100 * PRACTICAL.gap_of_gain:g} % of the gain | {100 * PAPER.gap:g} % of the objective |",
        f"a set-up of {CAPITAL.setup_cost:,g} (assumed), plus {1 + CAPITAL.fees:g} times",
        f"New parks keep {CAPITAL.new_park_spacing:g} m apart",
        f"proven to {100 * CAPITAL.gap_of_gain:g} % of the gain",
        f"weight is {CAPITAL.points_weight:g}.",
        f"make {CAPITAL.visits_per_resident:g} visits a year",
    )


def test_the_limits():
    assert not unsaid(
        DOCS / "cities.md",
        f"| A file or an upload | {limits.FILE_BYTES / 1e9:g} GB |",
        f"as it is read | {limits.STREAMED_BYTES / 1e9:g} GB |",
        f"| {limits.UNZIPPED_BYTES / 1e9:g} GB and {limits.ZIP_ENTRIES:,} files |",
        f"demand points | {limits.ROWS:,} |",
        f"| Sites in a layer | {limits.SITES:,} |",
        f"| Boroughs | {limits.BOROUGHS:,} |",
        f"in one sweep | {limits.SCENARIOS:,} |",
        f"in reach | {limits.PAIRS:,} |",
    )
    assert not unsaid(DOCS / "dashboard.md", f"a restart, for {KEPT_DAYS} days")
    assert not unsaid(DOCS / "server.md", f"once they are {KEPT_DAYS} days old")
