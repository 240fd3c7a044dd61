from functools import partial
from types import SimpleNamespace

import pytest

from ugs_core.city.load import load_city
from ugs_core.sources.world.fetch import build_from
from ugs_core.utils.progress import silent


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds of each pause between tries, which is counted in place of being slept."""
    seconds = []
    monkeypatch.setattr("ugs_core.sources.download.time", SimpleNamespace(sleep=seconds.append))
    return seconds


def build_in(folder, source, name="Plainton", country="FR"):
    """A city from a made-up map, or from a folder of saved files."""
    saved = source.saved(folder / "saved") if hasattr(source, "saved") else source
    return load_city(build_from(saved, name, country, folder / "city", lambda question, choices: 0, silent))


@pytest.fixture
def build(tmp_path):
    return partial(build_in, tmp_path)
