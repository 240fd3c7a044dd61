from functools import partial

import pytest

from tests.browser.driver import CHROMIUM, SHORT_LIVED, chromium, new_page
from tests.browser.server import Server, free_port


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH: install it, or set UGS_CHROMIUM")
    with chromium(SHORT_LIVED) as opened:
        yield opened


@pytest.fixture(scope="session")
def tab(browser):
    """All tests use one tab, because a new one takes twice as long to load Streamlit's scripts."""
    return new_page(browser)


@pytest.fixture
def page(tab):
    yield tab
    try:
        assert not tab.errors
        assert not [url for url in tab.outside if "tile.openstreetmap.org" not in url]
        assert not tab.get_by_test_id("stException").count()
        assert not tab.get_by_text("Something went wrong").count()
    finally:
        tab.evaluate("try { localStorage.clear(); sessionStorage.clear() } catch {}")  # a blank page has neither
        tab.goto("about:blank")
        tab.context.clear_cookies()
        tab.errors.clear()
        tab.outside.clear()


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory, town_folder):
    with Server(tmp_path_factory.mktemp("home"), town_folder, port=free_port()) as server:
        yield server


@pytest.fixture
def dashboard(shared_server, tmp_path):
    """Return a function that turns the shared server to a city and a preset, with `tmp_path` as its home."""
    yield partial(shared_server.start_afresh, tmp_path)
    shared_server.start_afresh(tmp_path)


@pytest.fixture
def town_server(dashboard, town_folder):
    return dashboard(town_folder)
