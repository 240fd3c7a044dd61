import numpy as np
import pandas as pd
import pytest

from tests.towns import write_city
from tests.visits import TRUTH, busy_town, counts, covered, survey, true_chances
from ugs_core import InputError, Scenario, calibrate, load_city, score
from ugs_core.questions.uncertainty.samples import draw

CHANCES = true_chances(busy_town())


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    return load_city(write_city(tmp_path_factory.mktemp("busy"), busy_town()))


def estimates(fit):
    return fit.parameters.query("identified").set_index("parameter")["estimate"].to_dict()


@pytest.mark.parametrize("home", [("lon", "lat"), ("demand_id",)])
def test_a_large_survey_recovers_the_parameters(city, home):
    fit = calibrate(city, survey(CHANCES, 40_000, 0, home))
    assert estimates(fit) == pytest.approx(TRUTH, rel=0.08)
    assert fit.held_out > fit.held_out_before
    assert np.corrcoef(fit.predicted["observed"], fit.predicted["predicted"])[0, 1] > 0.99
    # Once applied, the planning model is the model that was fitted.
    visitors = score(city, {}, fit.apply(Scenario())).sites.set_index("site_id")["visitors"]
    expected = CHANCES[CHANCES["site_id"] != "none"].groupby("site_id")["people"].sum()
    assert visitors[expected.index].tolist() == pytest.approx(expected.tolist(), rel=0.05)


def test_counts_without_noise_give_the_parameters_exactly(city):
    assert estimates(calibrate(city, counts(CHANCES, 1e8, 0))) == pytest.approx(TRUTH, rel=0.01)


@pytest.mark.parametrize(
    "simulate",
    [
        lambda seed: survey(CHANCES, 2000, seed),
        lambda seed: survey(CHANCES, 3000, seed, ["zone"]),
        lambda seed: counts(CHANCES, 2000, seed),
    ],
    ids=["homes", "zones", "counts"],
)
@pytest.mark.slow
def test_the_intervals_cover_the_truth_about_95_times_in_100(city, simulate):
    hits = [hit for seed in range(40) for hit in covered(calibrate(city, simulate(seed)))]
    assert len(hits) >= 200
    assert 0.90 <= np.mean(hits) <= 0.99


def test_what_the_data_cannot_identify_is_named_and_left_alone(make_city):
    layers = busy_town()
    layers["parks"]["area_m2"], layers["parks"]["attractiveness"] = 10_000, 1
    answers = survey(true_chances(layers), 5000, 0).query("age_group != 'seniors'")
    fit = calibrate(make_city(layers), answers)
    assert not {"beta_seniors", "area_exponent"} & set(estimates(fit))
    assert {"beta_children", "beta_adults", "no_choice_scale"} <= set(estimates(fit))
    assert "cannot identify beta_seniors" in " ".join(fit.notes)
    assert fit.apply(Scenario(beta_seniors=2.2)).beta_seniors == 2.2


def test_a_survey_of_visitors_only_says_nothing_of_staying_home(city):
    found = estimates(calibrate(city, survey(CHANCES, 40_000, 0).query("site_id != 'none'")))
    assert found == pytest.approx({key: value for key, value in TRUTH.items() if key != "no_choice_scale"}, rel=0.08)


def test_visits_from_beyond_the_reach_are_counted_openly(city):
    answers = survey(CHANCES, 2000, 0)
    stayed = answers.index[(answers["site_id"] == "none") & (answers["lon"] < answers["lon"].quantile(0.2))][:25]
    far = answers.assign(site_id=answers["site_id"].mask(answers.index.isin(stayed), "P41"))
    fit = calibrate(city, far)
    assert fit.notes[0].startswith("25 of ")
    assert estimates(fit) == pytest.approx(estimates(calibrate(city, answers)))


def test_samples_from_a_fit_have_its_spread(city):
    fit = calibrate(city, survey(CHANCES, 3000, 0))
    drawn = pd.DataFrame(draw(Scenario.from_toml(fit.apply(Scenario()).to_toml()), 1500, from_fit=True))
    for row in fit.parameters.itertuples():
        assert drawn[row.parameter].between(row.low, row.high).mean() == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"site_id": "P4l"}, "not a park of the city.*Did you mean"),
        ({"site_id": "C00"}, "not a park"),
        ({"age_group": "10-19"}, "age group '10-19'"),
        ({"lon": 45.0}, "No respondent's home"),
        ({"site_id": ""}, "No respondent visited"),
    ],
)
def test_observations_that_cannot_be_used_say_why(city, change, message):
    with pytest.raises(InputError, match=message):
        calibrate(city, survey(CHANCES, 20, 0).assign(**change))
