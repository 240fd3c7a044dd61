"""A shared server, with a real OpenID Connect provider and nginx with TLS, all on loopback."""

import random
import re
import shutil
import socket
import subprocess
import sys
import time
import tomllib
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlparse

import pytest
import tomli_w
import trustme
from playwright.sync_api import expect

from pages.components.shell.frame import TITLES
from tests.browser.driver import go, idle, new_page, open_menu, press, proven, save_as, slide, widget
from tests.browser.server import Server, free_port
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.paths import ROOT

NGINX = """
daemon off; master_process off; pid {folder}/nginx.pid; error_log {folder}/nginx.log;
events {{}}
http {{
    access_log off; client_body_temp_path {folder}/body; proxy_temp_path {folder}/proxy;
    fastcgi_temp_path {folder}/a; uwsgi_temp_path {folder}/b; scgi_temp_path {folder}/c;
    {site}
}}
"""


@contextmanager
def listening(port, *command):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(600):
                assert process.poll() is None
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield
        finally:
            process.kill()


@pytest.fixture
def team(tmp_path, town_folder):
    """Its address, and its server, not yet started. The proxy's settings are those of the manual."""
    if not shutil.which("nginx"):
        pytest.skip("nginx is not on PATH")
    provider, front, server = free_port(), free_port(), Server(tmp_path, town_folder, port=free_port(), workers=1)
    server.arguments += ["--host", "127.0.0.1"]
    settings = {
        "address": (address := f"https://127.0.0.1:{front}"),
        "allowed": ["@city.example"],
        "provider": f"http://127.0.0.1:{provider}/.well-known/openid-configuration",
        "client_id": "ugs",
        "client_secret": "for this test",
        "assume_email_verified": True,  # the mock sends no such claim by itself
    }
    (tmp_path / "server.toml").write_text(tomli_w.dumps(settings))
    site = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "server.md").read_text("utf-8"), re.DOTALL)[1]
    for theirs, ours in {"443": f"127.0.0.1:{front}", "8501": server.port, "/etc/ssl": tmp_path}.items():
        site = re.sub(rf"(?<=[ :]){theirs}\b", str(ours), site)
    (tmp_path / "nginx.conf").write_text(NGINX.format(folder=tmp_path, site=site))
    certificate = trustme.CA().issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "parks.pem")
    certificate.private_key_pem.write_to_path(tmp_path / "parks.key")
    with (
        listening(provider, Path(sys.executable).with_name("oidc-provider-mock"), "--port", str(provider)),
        listening(front, "nginx", "-e", tmp_path / "nginx.log", "-c", tmp_path / "nginx.conf"),
    ):
        yield address, server


def signed_in(page, address, email):
    page.goto(address)
    ours = len(page.outside)
    page.get_by_role("button", name="Sign in").first.click()
    page.locator("input[name=sub]").first.fill(email)
    del page.outside[ours:]  # the provider's own page asks for a style sheet from outside
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile(re.escape(urlparse(address).netloc) + "/(?!oauth)"))
    idle(page)
    return page


def delta(page):
    return widget(page, "slider delta").get_by_test_id("stSliderThumbValue")


def test_nothing_is_shown_served_or_solved_before_sign_in(browser, page, team):
    address, server = team
    with server:
        for name in ("export", *TITLES):  # the first is a cold deep link
            page.goto(f"{address}/{name}")
            expect(page.get_by_role("button", name="Sign in").first).to_be_visible()
            assert not page.locator(".st-key-navigation, .ugs-figures, input").count()
        assert not (server.home / "cases").exists()

        ana = signed_in(new_page(browser), address, "ana@city.example")
        go(ana, "export")
        with ana.expect_download() as started:
            ana.get_by_role("button", name="Download the data").first.click()
        file = started.value.url
        assert {c["secure"] for c in ana.context.cookies() if c["name"].startswith("_streamlit_user")} == {True}
        assert ana.request.get(file).ok
        eve = signed_in(new_page(browser), address, "eve@elsewhere.example")
        expect(eve.get_by_role("alert")).to_contain_text("eve@elsewhere.example is not allowed")
        assert not eve.locator(".st-key-navigation").count()
        with ana.expect_response(re.compile("auth/logout")):
            ana.get_by_role("button", name="Sign out").first.click()
        for stranger in (page, eve, ana):
            for url in (
                file,
                f"{address}/_stcore/metrics",
                f"{address}/component/streamlit_folium.st_folium/index.html",
            ):
                assert stranger.request.get(url).status == 403
            assert stranger.request.put(f"{address}/_stcore/upload_file/a/b", data="x").status == 403
    for other in (ana, eve):
        other.context.close()


def test_anothers_link_opens_after_sign_in_and_unsaved_work_outlasts_a_restart(browser, page, team):
    address, server = team
    with server:
        ana = signed_in(page, address, "ana@city.example")
        proven(ana)
        slide(ana, "delta", "End")
        save_as(ana, "Council")
        go(ana, "compare")
        bo = signed_in(new_page(browser), ana.url, "bo@city.example")
        expect(bo.locator(".ugs-title")).to_contain_text("Council")
        assert urlparse(bo.url).path == "/compare"
        slide(bo, "delta", "Home")
        idle(bo)
        open_menu(bo)
        expect(bo.get_by_text("It belongs to ana@city.example.")).to_be_visible()
        expect(bo.get_by_role("button", name="Delete").first).to_be_disabled()
        press(bo, "Save a copy")
        slide(ana, "delta", "ArrowLeft")
        idle(ana)
    assert sorted(Scenario.load(path).delta for path in server.home.glob("scenarios/*.toml")) == [0, 1]
    with server:
        ana.reload()
        expect(delta(ana)).to_have_text("99%")
        idle(ana)  # a run that is still going would read the new list, and take the slider away
        settings = server.home / "server.toml"
        settings.write_text(settings.read_text().replace("@city.example", "bo@city.example"))
        slide(ana, "delta", "Home")
        expect(ana.get_by_role("alert")).to_contain_text("not allowed")
    bo.context.close()


def test_a_sign_in_with_many_groups_passes_the_proxy_and_one_without_an_email_is_told(browser, page, team):
    address, server = team
    provider = tomllib.loads((server.home / "server.toml").read_text())["provider"].partition("/.well-known")[0]
    groups = [str(uuid.UUID(int=random.Random(n).getrandbits(128))) for n in range(300)]  # these do not compress
    assert page.request.put(f"{provider}/users/many", data={"email": "ana@city.example", "name": " ".join(groups)}).ok
    assert page.request.put(f"{provider}/users/nameless", data={"name": "No address"}).ok
    with server:
        ana = signed_in(page, address, "many")
        proven(ana)
        assert sum(len(cookie["value"]) for cookie in ana.context.cookies()) > 20_000
        nameless = signed_in(new_page(browser), address, "nameless")
        expect(nameless.get_by_role("alert")).to_contain_text("came with no email address")
    nameless.context.close()
