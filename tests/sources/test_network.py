"""A city hall's network, on loopback: its own certificates, and a proxy."""

import select
import socket
import ssl
from http.server import BaseHTTPRequestHandler

import pytest
import trustme

from tests.portal import Loopback, Portal
from ugs_core import InputError
from ugs_core.sources.cache import Download
from ugs_core.utils.progress import silent

URL = "https://files.invalid/list.txt"
FILE = Download("The list", URL, lambda path: path.stat())


class Proxy(BaseHTTPRequestHandler):
    """It answers with the server's `status`, and opens a tunnel to nothing but its `portal`."""

    def do_CONNECT(self):
        self.server.requests.append(self.headers["Proxy-Authorization"])
        self.send_response(self.server.status)
        self.end_headers()
        if self.server.status == 200:
            with socket.create_connection(self.server.portal.server_address) as far:
                other = {self.connection: far, far: self.connection}
                while data := (ready := select.select(list(other), [], [])[0][0]).recv(65_536):
                    other[ready].sendall(data)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def root_certificate(tmp_path, monkeypatch):
    """The file of an authority that nothing trusts yet, and that signs the portal's certificate."""
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "HTTPS_PROXY", "https_proxy", "NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "root.pem")
    return authority, str(tmp_path / "root.pem")


@pytest.fixture
def portal(root_certificate, monkeypatch):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    root_certificate[0].issue_cert("127.0.0.1").configure_cert(context)
    with Portal(tls=context) as server:
        server.files[URL] = b"the list"
        monkeypatch.setenv("UGS_MIRROR", server.url)
        yield server


@pytest.fixture
def proxy(portal, root_certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", root_certificate[1])
    with Loopback(Proxy) as server:
        server.portal, server.status = portal, 200
        monkeypatch.setenv("HTTPS_PROXY", server.url.replace("//", "//clerk:hunter2@"))
        yield server


def refusal():
    with pytest.raises(InputError) as error:
        FILE.get(silent)
    message = str(error.value)
    assert message.startswith("The list: ")
    assert f"Save {URL} with a browser as {FILE.path}" in message
    assert "hunter2" not in message
    assert FILE.size() is None
    return message


@pytest.mark.parametrize("store", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_a_certificate_is_refused_until_the_system_trusts_it(portal, root_certificate, monkeypatch, store):
    """SSL_CERT_FILE is the system's store on Linux; requests by itself never reads it."""
    assert "does not trust the certificate" in refusal()
    monkeypatch.setenv(store, root_certificate[1])
    assert FILE.get(silent).read_bytes() == b"the list"


def test_a_missing_file_of_certificates_is_named(portal, monkeypatch, tmp_path):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "gone.pem"))
    assert "REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE is missing" in refusal()


def test_a_download_goes_through_the_proxy_with_its_password(proxy):
    assert FILE.get(silent).read_bytes() == b"the list"
    assert proxy.requests == ["Basic Y2xlcms6aHVudGVyMg=="]


@pytest.mark.parametrize(
    ("status", "words"), [(407, "asks for a sign-in"), (403, "Ask for that address"), (502, "through the proxy")]
)
def test_each_refusal_of_a_proxy_has_its_own_message(proxy, status, words):
    proxy.status = status
    assert words in refusal()


def test_a_proxy_that_is_down_or_misspelt(proxy, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", "http://clerk:hunter2@127.0.0.1:port")
    assert "address cannot be used" in refusal()
    with socket.socket() as silent_port:
        silent_port.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HTTPS_PROXY", f"http://clerk:hunter2@127.0.0.1:{silent_port.getsockname()[1]}")
        assert "could not be reached. Check HTTPS_PROXY" in refusal()


def test_a_file_saved_by_hand_where_the_message_says_is_used(portal):
    refusal()
    FILE.path.write_bytes(b"by hand")
    assert FILE.get(silent).read_bytes() == b"by hand"
