"""Signing in with a provider on loopback whose certificate comes from the city's own authority."""

import hashlib
import ssl
import threading
from urllib.parse import parse_qs, urlparse

import oidc_provider_mock
import pytest
import tomli_w
import trustme
from cryptography import x509
from playwright.sync_api import expect
from werkzeug.serving import make_server

from tests.browser.driver import idle, new_page
from tests.browser.server import Server, free_port
from tests.browser.test_team import signed_in

ANA = "ana@city.example"
AUTHORITY = trustme.CA()


@pytest.fixture
def provider():
    """Its address. Ana's email address is marked as verified, and anyone else's has no mark."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    AUTHORITY.issue_cert("127.0.0.1").configure_cert(context)
    app = oidc_provider_mock.app()
    app.test_client().put("/users/ana", json={"email": ANA, "email_verified": True})
    server = make_server("127.0.0.1", 0, app, threaded=True, ssl_context=context)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    yield f"https://127.0.0.1:{server.port}"
    server.shutdown()


def shared_server(home, city, provider, env=()):
    server = Server(home, city, port=free_port(), env=env, workers=1)
    server.arguments += ["--host", "127.0.0.1"]
    settings = {
        "address": server.url,
        "allowed": ["@city.example"],
        "provider": f"{provider}/.well-known/openid-configuration",
        "client_id": "ugs",
        "client_secret": "for this test",
    }
    (home / "server.toml").write_text(tomli_w.dumps(settings))
    return server


def in_the_systems_store(folder):
    """The variables that put the authority where only a reader of the system's whole store finds it.

    OpenSSL's store is a file and a folder. httpx by itself reads just the file when that is named.
    """
    subject = x509.load_pem_x509_certificate(AUTHORITY.cert_pem.bytes()).subject
    canonical = x509.Name([x509.NameAttribute(part.oid, part.value.lower()) for part in subject]).public_bytes()[2:]
    name = hashlib.sha1(canonical).digest()[3::-1].hex()  # as `openssl rehash` names it
    AUTHORITY.cert_pem.write_to_path(folder / f"{name}.0")
    trustme.CA().cert_pem.write_to_path(folder / "others.pem")
    return {"SSL_CERT_DIR": str(folder), "SSL_CERT_FILE": str(folder / "others.pem")}


def in_a_named_file(folder):
    AUTHORITY.cert_pem.write_to_path(folder / "root.pem")
    return {"REQUESTS_CA_BUNDLE": str(folder / "root.pem")}


@pytest.mark.parametrize("trust", [in_the_systems_store, in_a_named_file])
def test_sign_in_trusts_what_downloads_trust(page, provider, tmp_path, town_folder, trust):
    with shared_server(tmp_path, town_folder, provider, trust(tmp_path)) as server:
        ana = signed_in(page, server.url, "ana")
        expect(ana.locator(".st-key-navigation")).to_be_visible()


def test_a_provider_that_is_not_trusted_is_named_on_the_page(page, provider, tmp_path, town_folder):
    with shared_server(tmp_path, town_folder, provider) as server:
        page.goto(server.url)
        page.get_by_role("button", name="Sign in").first.click()
        expect(page.get_by_role("alert")).to_contain_text("does not trust the certificate shown for 127.0.0.1")


def test_an_address_with_no_mark_needs_the_key_and_sign_out_names_the_callback(
    browser, provider, tmp_path, town_folder
):
    with shared_server(tmp_path, town_folder, provider, in_a_named_file(tmp_path)) as server:
        bo = signed_in(new_page(browser), server.url, "bo@city.example")
        expect(bo.get_by_role("alert")).to_contain_text("assume_email_verified = true")
        assert bo.request.get(f"{server.url}/_stcore/metrics").status == 403
        with (tmp_path / "server.toml").open("a") as settings:
            settings.write("assume_email_verified = true\n")
        bo.reload()
        idle(bo)
        expect(bo.locator(".st-key-navigation")).to_be_visible()

        with bo.expect_request(lambda request: request.url.startswith(f"{provider}/oauth2/end_session")) as leaving:
            bo.get_by_role("button", name="Sign out").first.click()
        sent = parse_qs(urlparse(leaving.value.url).query)
        assert sent.keys() == {"client_id", "id_token_hint", "post_logout_redirect_uri"}
        assert sent["post_logout_redirect_uri"] == [f"{server.url}/oauth2callback"]  # as docs/server.md says
        bo.context.close()
