import pytest

from tests.browser.driver import CHROMIUM, chromium, new_context, new_page
from tests.browser.server import Server, free_port


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH: install it, or set UGS_CHROMIUM")
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="session")
def warm_context(browser):
    """Shared, so that Streamlit's scripts are compiled once. A tab holds all of a user's state."""
    return new_context(browser)


@pytest.fixture
def page(browser, warm_context):
    warm_context.clear_cookies()
    opened = new_page(browser, context=warm_context)
    yield opened
    with opened:
        assert not opened.errors
        assert not [url for url in opened.outside if "tile.openstreetmap.org" not in url]
        assert not opened.get_by_test_id("stException").count()
        assert not opened.get_by_text("Something went wrong").count()


@pytest.fixture(scope="session")
def town_server(tmp_path_factory, town_folder):
    with Server(tmp_path_factory.mktemp("home"), town_folder, port=free_port()) as server:
        yield server
