import sys

import pytest
import streamlit as st

from tests.pages.screen import Screen


@pytest.fixture(autouse=True)
def own_main(monkeypatch):
    """Put back `__main__` afterwards. Streamlit replaces it, and servers that are forked later would run that."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def screen(monkeypatch):
    """Return a function that opens the dashboard on a city and a preset, as `ugs app` would."""
    files, download_button = {}, st.download_button

    def noting_the_file(label, build, *more, **options):
        files[label] = build
        return download_button(label, build, *more, **options)

    def opened(folder=None, address="plan", preset="paper", **query):
        monkeypatch.setenv("UGS_CITY", str(folder or ""))
        monkeypatch.setenv("UGS_PRESET", preset or "")
        return Screen(files, address, **query)

    monkeypatch.setattr(st, "download_button", noting_the_file)
    return opened
