import pytest

from tests.browser.driver import CHROMIUM, Server, chromium, new_page


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH: install it, or set UGS_CHROMIUM")
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    opened = new_page(browser)
    yield opened
    assert not opened.errors
    assert not [url for url in opened.outside if "tile.openstreetmap.org" not in url]
    assert not opened.get_by_test_id("stException").count()
    assert not opened.get_by_text("Something went wrong").count()
    opened.context.close()


@pytest.fixture(scope="module")
def town_server(tmp_path_factory, town_folder):
    with Server(tmp_path_factory.mktemp("home"), town_folder) as server:
        yield server
