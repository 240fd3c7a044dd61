"""The tabs of the Check page."""

import io
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest

from tests.towns import write_city
from tests.visits import busy_town, survey, true_chances

pytestmark = pytest.mark.slow


def test_a_survey_is_fitted_applied_and_drawn_from(screen, tmp_path):
    answers = survey(true_chances(busy_town()), 3000, 0).rename(columns={"site_id": "Park", "age_group": "Age"})
    page = screen(write_city(tmp_path / "city", busy_town()), "calibration")
    page.upload("upload visits", "survey.csv", answers.to_csv(sep=";", decimal=",", index=False))
    fitted = page.rows()[1][2]
    assert len(page.traces("fit")) == 3
    page.press("Apply the fit to this scenario")
    assert f"{page.node('slider beta_adults').value:.2f}" == fitted
    page.go("robustness")
    assert "Drawn from the fit" in page.text


def size_of(values):
    """Count the values of a chart, which Plotly sends as a list or as packed bytes."""
    return np.size(np.frombuffer(b64decode(values["bdata"]), values["dtype"]) if "bdata" in values else values)


def test_each_kind_of_sweep_draws_its_chart(screen, town_folder):
    def drawn(kind, values):
        return sum(size_of(trace[values]) for trace in page.traces("sweep chart") if trace["type"] == kind)

    page = screen(town_folder, "sensitivity")
    page.assert_proven()
    assert drawn("bar", "y") == 12
    page.press("One setting")
    assert drawn("scatter", "y") == 10
    page.press("Two settings")
    assert drawn("heatmap", "z") == 25
    assert len(pd.read_csv(io.BytesIO(page.download("Download the table")))) == 50
