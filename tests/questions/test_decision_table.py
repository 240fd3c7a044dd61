"""The table of decisions: how it is read, matched and kept."""

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import ugs_core
from tests.capital import CapitalTown, capital, plan_of, years_of
from tests.planning.test_contracts import promise, roomy_town, solved
from tests.practice import TWO
from tests.towns import write_city
from ugs_core import InputError, Scenario
from ugs_core.cli import commands
from ugs_core.planning.designs.decisions import Parks
from ugs_core.questions.given.decision_file import read_decisions
from ugs_core.workspace.editing import decisions as edits


@pytest.fixture(scope="module")
def layers():
    town = roomy_town(0)
    town["parks"]["name"] = ["Parc Hébert", "Twin", "La Fontaine", "Twin", "=Sum", ""]
    town["parks"]["id"] = ["P00", "P01", "007", "P03", "P04", "P05"]
    return town


@pytest.fixture(scope="module")
def folder(layers, tmp_path_factory):
    return write_city(tmp_path_factory.mktemp("town"), layers)


@pytest.fixture(scope="module")
def city(folder):
    return ugs_core.load_city(folder)


def read(tmp_path, text):
    (tmp_path / "promises.csv").write_text(text, "utf-8")
    return read_decisions(tmp_path / "promises.csv")


@pytest.mark.parametrize(
    ("text", "site"),
    [("parc hebert", "P00"), ("7", "007"), ("Twin (P03)", "P03"), ("Twin, Mid Town", "P03"), ("P01, Côte-Est", "P01")],
)
def test_a_park_is_found_by_its_name_or_its_id(city, text, site):
    assert site in plan_of(solved(city, decisions=[promise(text)]))
    assert site not in plan_of(solved(city, per_capita=2000, decisions=[{"park": text, "decision": "forbid"}]))


def test_every_row_at_fault_is_named_at_once(city):
    rows = [
        promise("Twin"),
        promise("La Fontane"),
        promise("P00", project="playgrund"),
        promise("P04", year=2028),
        promise("P05", year=1),
        promise("P05", year=2),
        {"park": "P04", "decision": "has"},
    ]
    with pytest.raises(InputError) as refused:
        solved(city, decisions=rows)
    lines = str(refused.value).splitlines()
    expected = [
        "Twin (P01), Côte-Est",
        "La Fontaine (007)",
        "'playground'",
        "first_year",
        "another year",
        "which amenity",
    ]
    assert [line.split(".")[0] for line in lines] == [f"Decision {row}" for row in (1, 2, 3, 4, 6, 7)]
    assert all(words in line for words, line in zip(expected, lines, strict=True))


def test_an_amenity_that_the_data_lacks_counts_today_and_is_not_built_again(city, layers):
    rich = {"per_capita": 2000}
    assert "playground" in plan_of(solved(city, **rich))["007"]
    result = solved(city, decisions=[{"park": "La Fontaine", "decision": "has", "project": "Aire de jeux"}], **rich)
    summary = result.summary.iloc[0]
    assert "playground" not in plan_of(result)["007"]
    today = CapitalTown(layers, has=[("007", "playground")]).visitors({})
    assert summary["share_today"] * summary["population"] == pytest.approx(today)


def test_one_correction_does_not_pass_for_a_survey_of_every_park(make_city, layers):
    result = solved(
        make_city(layers | {"amenities": None}),
        per_capita=2000,
        decisions=[{"park": "P00", "decision": "has", "project": "court"}],
    )
    assert not {"court", "playground"} & set(result.priorities["project"])


def test_a_stated_cost_has_its_fees_and_set_up_in_it(city):
    rows = [
        promise("007", project="court", cost=200_000),
        promise("007", project="playground", cost=500_000),
        {"park": "007", "decision": "forbid", "project": "renewal"},
        promise("P01", cost=600_000),
        promise("P05", cost=50_000),
    ]
    result = solved(city, per_capita=400, decisions=rows)
    table = result.capital_plan.set_index("site_id")
    assert [note for note in result.warnings if "pays for no works" in note and "P05" in note and "P01" not in note]
    assert table["capital"][["007", "P01", "P05"]].tolist() == pytest.approx([700_000, 600_000, 50_000])
    assert table["works"][["007", "P01"]].tolist() == ["playground+court", "court"]  # a playground is 930,000


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (
            [promise("P00", project="renewal", cost=2e6), promise("P03", project="renewal", cost=1.5e6)],
            {"boroughs": {name: {"baseline": 1e6} for name in TWO}},
            ["$1,000,000 short", "Parc Hébert (P00)", "$500,000 short", "Twin (P03)"],
        ),
        (
            [promise("P00", project="renewal", cost=7e5, year=1), promise("P03", project="renewal", cost=6e5, year=1)],
            {"total_budget": 5e6},
            ["for year 1 need $1,300,000, $300,000 short", "Parc Hébert (P00)", "Twin (P03)"],
        ),
        (
            [promise("P00", year=4), promise("P03", year=4)],
            {"parks_per_year": 1},
            ["2 parks are promised for year 4, 1 more", "Parc Hébert (P00)", "Twin (P03)"],
        ),
        ([promise("P00", project="playground")], {}, ["has one already", "Parc Hébert", "the decision lacks"]),
    ],
)
def test_promises_that_cannot_be_kept_are_refused_by_name(city, rows, settings, words):
    with pytest.raises(InputError) as refused:
        solved(city, decisions=rows, currency="CAD", **settings)
    assert [part for part in words if part not in str(refused.value)] == []


def test_a_promised_year_holds_under_practical_too(city):
    result = ugs_core.plan(
        city, Scenario.preset("practical", per_capita=150, decisions=[promise("P04", year=4)]), workers=0
    )
    assert set(ugs_core.phase(result, workers=0).projects.query("site_id == 'P04'")["year"]) == {4}


def test_a_question_lifts_a_promise_that_is_in_the_table(city):
    result = solved(city, decisions=[promise("=Sum", project="renewal", year=5, note="For the school")])
    answer = ugs_core.why(result, "P04", workers=0)
    assert answer.chosen and not answer.obstacle and answer.changes.set_index("site_id")["design_otherwise"]["P04"] == 1
    free = solved(city).boroughs["share"][1]
    costs = ugs_core.lock_costs(result, workers=0)
    assert costs["site_id"].tolist() == ["P04:renewal"] and costs["share_without"][0] == pytest.approx(free, abs=2e-3)


@pytest.mark.parametrize(
    "text",
    [
        'park,decision,project,year,cost\nTwin,require,court,2028,"$600,000"\n',
        "Promesses\n\nParc;Décision;Projet;Année;Coût ($)\nTwin;Exiger;court;2028-05-01;600.000\n",
        "name\tDECISION\tkind\tyear\tamount\nTwin\tRequired \tcourt\t2028.0\t0.6M\n",
    ],
)
def test_a_row_is_read_as_people_write_it(tmp_path, text):
    [row] = read(tmp_path, text).rows
    assert (row.park, row.decision, row.project, row.year, row.cost) == ("Twin", "require", "court", 2028, 600_000)


def test_no_row_or_column_is_dropped_in_silence(tmp_path):
    found = read(tmp_path, "park,decision,yr\nA,forbid,\nB,,\n")
    assert len(found.rows) == 1 and "row 3" in found.notes[0] and "yr" in found.notes[1]
    with pytest.raises(InputError) as refused:
        read(
            tmp_path,
            "park,decision,year,cost\nA,maybe,,\nB,,2,\n,require,,\nC,require,2027-28,\nD,require,,lots\nE,has,,-5\n",
        )
    assert [line.split("Row ")[1][0] for line in str(refused.value).splitlines()] == list("234567")


@pytest.mark.slow
def test_the_workbook_goes_out_and_comes_back(folder, city, tmp_path):
    (tmp_path / "scenario.toml").write_text(capital(allocations=["baseline", "fair"]).to_toml(), "utf-8")
    command = ["solve", str(folder), "--scenario", str(tmp_path / "scenario.toml"), "--workers", "0", "--out"]
    assert CliRunner().invoke(commands, [*command, str(tmp_path / "first")]).exit_code == 0
    first = pd.read_csv(tmp_path / "first" / "capital_plan.csv", dtype={"site_id": str})
    assert " ".join(first) == (
        "allocation rank borough site_id name area_m2 works year capital upkeep gain points lon lat site_to_find"
    )

    book = openpyxl.load_workbook(tmp_path / "first" / "plan.xlsx")
    sheet = book.active
    column = {cell.value: cell.column for cell in sheet[1]}
    assert sheet.title == "capital_plan" and not sheet.cell(2, column["decision"]).value
    sheet.cell(2, column["decision"], "forbid")
    sheet.cell(3, column["decision"], "Require")
    sheet.cell(3, column["year"], 5)
    book.save(tmp_path / "filled.xlsx")
    run = CliRunner().invoke(
        commands, [*command, str(tmp_path / "second"), "--decisions", str(tmp_path / "filled.xlsx")]
    )
    assert run.exit_code == 0 and "2 decisions were read" in run.output and "have no decision" in run.output

    again = ugs_core.plan(city, Scenario.load(tmp_path / "second" / "scenario.toml"), workers=0)
    for allocation in ("baseline", "fair"):
        assert first["site_id"][0] not in plan_of(again, allocation)
        assert set(first["works"][1].split("+")) <= set(plan_of(again, allocation)[first["site_id"][1]])
        assert years_of(again, allocation)[first["site_id"][1]] == 5
    scored = ["score", str(tmp_path / "first" / "capital_plan.csv"), *command[1:4], "--allocation", "baseline"]
    assert CliRunner().invoke(commands, [*scored, "--out", str(tmp_path / "third")]).exit_code == 0
    third = pd.read_csv(tmp_path / "third" / "capital_plan.csv", dtype={"site_id": str}).query("allocation == 'given'")
    assert third["works"].tolist() == first.query("allocation == 'baseline'")["works"].tolist()


def test_every_command_that_plans_takes_the_file():
    for command in ("solve", "report", "score", "why", "value", "standard", "phase", "sweep"):
        assert "--decisions" in CliRunner().invoke(commands, [command, "--help"]).output


def test_edits_on_screen_keep_what_they_do_not_touch(city):
    scenario = capital(decisions=[promise("La Fontaine (007)", project="court", cost=1234567.5, note="=Mayor")])
    parks = Parks(solved(city).setup.design_space.table)
    assert edits.from_grid(scenario, edits.decision_grid(scenario, parks))[0] == scenario
    dated = edits.with_year(scenario, parks, "007", 3)
    assert [(row.park, row.year, row.cost, row.note) for row in dated.decisions] == [("007", 3, 1234567.5, "=Mayor")]
    assert edits.with_stated_cost(dated, parks, "007", "court", 5).decisions[0].cost == 5
    assert not edits.with_decision(dated, parks, "007", "court", None).decisions

    more, notes = edits.with_more(dated, edits.pasted("La Fontaine\tforbid\nP00\thas\tcourt\n"), parks)
    assert [row.decision for row in more.decisions] == ["forbid", "has"] and "1 earlier decision" in notes[-1]
