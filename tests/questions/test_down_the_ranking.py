"""The money spent down a ranking, against the same rule written out by hand, and what is said of it."""

import pytest
from typer.testing import CliRunner

from tests.capital import capital, more_kinds, plan_of, years_of
from tests.funds import FIRST_YEAR, AgeingTown, ageing_town, drawn_funds
from tests.planning.test_contracts import budgets_of
from tests.planning.test_points import solved
from tests.points import CRITERIA, ScoredTown, scored_town
from tests.towns import write_city
from ugs_core import InputError, Scenario, follow_ranking, plan, write_report
from ugs_core.cli import commands
from ugs_core.present.tables.ranking import AgainstRanking
from ugs_core.questions.given.ranking_file import read_ranking

SEEDS = range(5)


def as_sets(works):
    return {name: set(own) for name, own in works.items()}


@pytest.mark.parametrize("per_capita", [60, 130, 400])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_park_from_the_top_gets_its_best_value_works(make_city, seed, per_capita):
    layers = scored_town(seed, parks=3)
    town, result = ScoredTown(layers), solved(make_city(layers), per_capita=per_capita)
    order = sorted(town.sites, key=town.park_points, reverse=True)
    expected = town.down([[name for name in order if name in town.own], order], budgets_of(result))
    ranked = follow_ranking(result)
    assert expected and as_sets(plan_of(ranked, "ranking")) == as_sets(expected)
    assert ranked.summary["share"][0] * town.people.sum() == pytest.approx(town.visitors(expected), rel=1e-6)
    assert ranked.summary["status"].tolist() == ["scored", "optimal"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_list_is_followed_within_the_cap_on_parks(make_city, seed):
    layers = scored_town(seed, parks=5)
    city = make_city(layers, "[amenities]\ncomplete = ['playground', 'court']")
    town, result = ScoredTown(layers), solved(city, criteria=[], per_capita=200, parks_per_year=1)
    names = layers["parks"].set_index("id")["name"][::-1][:8]
    ranked = follow_ranking(result, parks=[*names, names.iloc[0]])
    assert as_sets(plan_of(ranked, "ranking")) == as_sets(town.down([names.index], budgets_of(result), cap=5))
    assert len(set(years_of(ranked, "ranking").values())) == len(plan_of(ranked, "ranking"))


@pytest.mark.parametrize("seed", SEEDS)
def test_it_keeps_the_replacements_and_promises_and_can_be_paid_for(make_city, seed):
    layers, funds = ageing_town(seed), drawn_funds(seed)
    decisions = [{"park": "P01", "decision": "forbid"}, {"park": "P02", "decision": "require", "project": "renewal"}]
    settings = {"first_year": FIRST_YEAR, "funds": funds, "decisions": decisions, "per_capita": 150}
    result = solved(make_city(layers), criteria=[{"column": "pollution"}], **settings)
    ranked = follow_ranking(result)
    works = plan_of(ranked, "ranking")
    assert "P01" not in works and "renewal" in works["P02"]
    assert AgeingTown(layers).can_pay(works, budgets_of(result), funds)
    replaced = ranked.assets.dropna(subset="replaced").groupby("allocation")["site_id"].agg(set)
    assert replaced["ranking"] == replaced["baseline"]
    assert ranked.summary["objective"][1] >= ranked.summary["objective"][0] - 1e-9


def test_in_a_catalogue_too_large_to_list_it_finds_the_same_mixes(make_city):
    layers, kinds = scored_town(1), more_kinds(8)
    town = ScoredTown(layers, more=kinds)
    result = plan(make_city(layers), capital(kinds, per_capita=130, gap=0.01, gap_of_gain=0.05), workers=0)
    works = plan_of(follow_ranking(result, parks=list(town.own)), "ranking")
    assert result.setup.sites.mixes is not None and max(map(len, works.values())) > 2
    assert as_sets(works) == as_sets(town.down([list(town.own)], budgets_of(result)))


def test_new_parks_keep_their_distance_and_numbered_designs_their_budget(make_city):
    layers = scored_town(0, lots=3)
    city, lots = make_city(layers), layers["lots"]["id"].tolist()
    for spacing, built in ((0, 6), (5000, 1)):
        result = solved(city, per_capita=900, new_park_spacing=spacing)
        assert len(plan_of(follow_ranking(result, parks=lots), "ranking")) == built
    paper = follow_ranking(plan(city, Scenario(criteria=CRITERIA, per_capita=15), workers=0), "fair")
    assert (paper.boroughs["spent"] <= paper.boroughs["budget"] + 0.01).all() and paper.summary["improved_parks"][0]


@pytest.mark.slow
def test_the_verdict_says_which_does_better_and_why_a_top_park_is_left_out(make_city):
    seen = set()
    for layers in (scored_town(seed, parks=4) for seed in range(8)):
        town = ScoredTown(layers)
        ranked = follow_ranking(solved(make_city(layers), points_weight=0, priority_points=3, per_capita=70))
        against = AgainstRanking.of(ranked)
        ours, theirs = plan_of(ranked), plan_of(ranked, "ranking")
        verdict = " ".join(against.verdict())
        gains = [town.visitors(works) - town.visitors({}) for works in (ours, theirs)]
        assert ("optimising gains about as many" in verdict) == (abs(gains[0] - gains[1]) <= 0.01 * max(gains))
        if gains[0] > 1.02 * gains[1]:
            assert f"(+{100 * (gains[0] / gains[1] - 1):.0f}\u00a0%)" in against.verdict()[0]

        built = [sum(town.sites[name].new for name in works) for works in (ours, theirs)]
        assert (f"New parks: {built[0]} in the plan" in verdict) == (built[0] > built[1])

        rows = {row[1]: row[-1] for row in against.left_out_table().rows()}
        for name in (name for name in theirs if name not in ours and name in town.own):
            each = min(
                town.price(name, works) / (town.visitors(ours | {name: works}) - town.visitors(ours))
                for works in town.contracts(name)[1:]
            )
            assert f"about ${float(f'{each:.2g}'):,.0f} for each" in rows[town.sites[name].name] or each >= 99_500
            seen.add("left out")

        town.people = town.people * (town.points >= 3)[:, None]
        ours, theirs = (town.visitors(works) - town.visitors({}) for works in (ours, theirs))
        assert ("priority residents gained" in verdict) == (ours < 0.99 * theirs)
        seen.add(ours < 0.99 * theirs)
    assert seen == {"left out", True, False}


@pytest.mark.parametrize(
    ("text", "parks"),
    [
        ("park\nBirch\n\nAlder\n", ["Birch", "Alder"]),
        ("Rang;Parc;Arrondissement\n10;Alder;Nord\n;Cedar;\n9;Birch;\n", ["Birch", "Alder, Nord", "Cedar"]),
        ('site_id,Score\n007,"2,5"\nB,"10,25"\nC,"2,5"\n', ["B", "007", "C"]),
    ],
)
def test_a_list_goes_by_its_rank_or_its_points_or_its_rows(tmp_path, text, parks):
    (tmp_path / "list.csv").write_text(text)
    assert read_ranking(tmp_path / "list.csv") == parks


def test_a_list_that_cannot_be_followed_is_refused_with_the_fix(make_city, tmp_path):
    for text, message in (
        ("where,rank\nA,1", "needs a column 'park'"),
        ("park,rank\nA,1\nB,next", r"row 3 \('next'\)"),
    ):
        (tmp_path / "list.csv").write_text(text)
        with pytest.raises(InputError, match=message):
            read_ranking(tmp_path / "list.csv")
    result = solved(make_city(scored_town(0)), criteria=[])
    for parks, message in ((None, "Add criteria"), ([], "lists no parks"), (["P00", "Hebert 1"], r"Place 2.*\(P01\)")):
        with pytest.raises(InputError, match=message):
            follow_ranking(result, parks=parks)


@pytest.mark.slow
def test_the_command_takes_back_our_own_points_and_the_report_has_the_verdict(tmp_path, make_city):
    layers = scored_town(1, parks=3)
    result = solved(make_city(layers))
    (tmp_path / "scenario.toml").write_text(result.scenario.to_toml())
    usual = ["ranking", str(write_city(tmp_path / "city", layers)), "--scenario", str(tmp_path / "scenario.toml")]
    verdict = AgainstRanking.of(follow_ranking(result)).verdict()[0]
    assert verdict in CliRunner().invoke(commands, [*usual, "--out", str(tmp_path / "a")]).output
    listed = CliRunner().invoke(
        commands, [*usual, "--out", str(tmp_path / "b"), "--parks", str(tmp_path / "a/points.csv")]
    )
    assert "High in your ranking" in listed.output and (tmp_path / "b" / "map_ranking.png").exists()
    write_report(result, tmp_path / "report.html", workers=0)
    assert verdict in (tmp_path / "report.html").read_text("utf-8")
