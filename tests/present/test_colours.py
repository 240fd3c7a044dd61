"""Colours that share a map or a chart, as simulated by colorspacious for each kind of colour blindness."""

import numpy as np
import pytest
from colorspacious import cspace_convert
from scipy.spatial.distance import pdist

from ugs_core.present import colours

# In CAM02-UCS, where 1 can just be seen. Small marks need more than areas do.
AREAS, MARKS = 6, 9
TOGETHER = {
    "need, water and parks": ((*colours.NEED, colours.WATER, colours.PARK), AREAS),
    **{name: (getattr(colours, name), AREAS) for name in ("BLUES", "PURPLES", "POOR_TO_GOOD", "LOSS_TO_GAIN")},
    **{name: (getattr(colours, name), MARKS) for name in ("KINDS_OF_WORK", "SERIES", "BUILT")},
}


@pytest.mark.parametrize("blindness", ["deuteranomaly", "protanomaly", "tritanomaly"])
def test_no_two_look_alike(blindness):
    eye = {"name": "sRGB1+CVD", "cvd_type": blindness, "severity": 100}
    for name, (palette, least) in TOGETHER.items():
        shown = np.array([list(bytes.fromhex(colour[1:])) for colour in palette]) / 255
        seen = cspace_convert(np.clip(cspace_convert(shown, eye, "sRGB1"), 0, 1), "sRGB1", "CAM02-UCS")
        assert pdist(seen).min() >= least, name
