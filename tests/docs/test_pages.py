"""The manual's links, paths and names lead to something, and its written pages are current."""

import re
import runpy
import tomllib

import pytest

from tests.docs.manual import DOCS, PAGES, ROOT, SPANS, blocks, name_of, prose
from ugs_core import Scenario, plan

SOURCE = [
    path
    for folder in ("ugs_core", "pages", "tests", "benchmarks", "docs", "data", ".ci", ".github")
    for path in (ROOT / folder, *(ROOT / folder).rglob("*"))
    if "__pycache__" not in path.parts
]
# These look like paths of the source, and are not.
OTHER_PATHS = {
    "development.md": "montreal/ ready/ trafford/ philadelphia/ vancouver/ world/ hm14/",  # of the test data
    "server.md": "scenarios/ scenarios/earlier/ cities/ unsaved/ drafts/ cases/ downloads/",  # of the data folder
    "languages.md": "docs/es/method.md ugs_core/locales/es.po",  # of a language that is yet to be added
}
OF_THE_USER = re.compile(r"(plan|out)/\w+\.(csv|xlsx|toml)")  # what an example writes
# A pattern, a part of a file's name, and names that other people's files and services use.
OTHER_NAMES = {
    *("replace_KIND", "terrain_sport", "ACP_proximité", "ACP_CultSportLoisir", "DATE_INSTALLED"),
    *("end_session_endpoint", "post_logout_redirect_uri", "id_token_hint"),
}


def packages_in(folder):
    return {path.parent.name for path in folder.glob("*/__init__.py")}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_settings_page_is_current():
    assert (DOCS / "settings.md").read_text("utf-8") == runpy.run_path(str(DOCS / "build_settings.py"))["page"]()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_each_path_of_the_source_that_is_named_exists():
    """The manual may leave out the start of a path, as in `planning/pipeline.py` or `walks.py`."""
    paths = [f"/{path.relative_to(ROOT).as_posix()}" for path in SOURCE]
    named = [
        span
        for span in SPANS
        if re.fullmatch(r"\.?[a-z_]+(/[\w.]*)+|\w+\.(py|po|js)", span.text)
        and span.text not in OTHER_PATHS.get(name_of(span.page), "").split()
        and not OF_THE_USER.fullmatch(span.text)
    ]
    assert len(named) > 50
    assert not [str(span) for span in named if not any(path.endswith(f"/{span.text.rstrip('/')}") for path in paths)]


def test_each_name_of_several_words_is_one_that_the_source_uses():
    """It catches a setting, a column, a function or a class that was renamed."""
    in_source = set(OTHER_NAMES)
    in_tests = set()
    for path in (path for path in SOURCE if path.suffix == ".py"):
        words = in_tests if path.is_relative_to(ROOT / "tests") else in_source
        words.update(re.findall(r"\w+", path.read_text("utf-8")))
    named = [span for span in SPANS if re.fullmatch(r"\w+_\w+|([A-Z][a-z]+){2,}", span.text)]
    assert len(named) > 300
    unknown = [span for span in named if span.text not in in_source]
    assert not [str(span) for span in unknown if name_of(span.page) != "development.md" or span.text not in in_tests]


def test_the_layout_has_the_packages_in_the_order_of_their_imports():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
    layers = [layer.split(" | ") for layer in reversed(contracts[0]["layers"])]
    packages = packages_in(ROOT / "ugs_core")
    [layout] = blocks("text", "development.md")
    drawn = [word for word in re.findall(r"(?:^|  )(\w+)(?=  |,)", layout.text, re.MULTILINE) if word in packages]
    assert sorted(drawn) == sorted(packages)
    depths = [next(depth for depth, layer in enumerate(layers) if name in layer) for name in drawn]
    assert depths == sorted(depths)


def test_the_table_of_sub_folders_has_every_one():
    rows = re.findall(r"^\| `([\w/]+)/` \| (`\w+/`.*) \|$", (DOCS / "development.md").read_text("utf-8"), re.MULTILINE)
    stated = {folder: set(re.findall(r"`(\w+)/`", cell)) for folder, cell in rows}
    folders = {name: ROOT / "ugs_core" / name for name in packages_in(ROOT / "ugs_core")}
    folders["pages/components"] = ROOT / "pages" / "components"
    assert stated == {name: packages_in(folder) for name, folder in folders.items() if packages_in(folder)}


def test_each_folder_of_tests_is_named_after_a_package_or_is_described():
    page = prose(DOCS / "development.md")
    others = packages_in(ROOT / "tests") - packages_in(ROOT / "ugs_core") - {"pages"}
    assert others and not [name for name in others if f"`tests/{name}`" not in page]


def test_the_caveat_on_untested_addresses_stands_once():
    assert [name_of(page) for page in PAGES if re.search("addresses (are untested|have never)", prose(page))] == [
        "README.md"
    ]


def test_every_column_of_a_result_is_described(small_city):
    page = (DOCS / "commands.md").read_text("utf-8")
    result = plan(small_city, Scenario(pool_unspent=True), workers=0)
    for name in ("capital_plan", "points", "priorities", "boroughs", "sites", "budgets", "measures"):
        rows = page.partition(f"| `{name}` | Meaning |")[2].partition("\n\n")[0]
        cells = re.findall(r"^\| (`.*?) \| \w*\S.* \|$", rows, re.MULTILINE)
        assert set(getattr(result, name)) <= set(re.findall(r"`(\w+)`", " ".join(cells))), name
