"""One request over a city hall's network: through its proxy, trusting its certificates, and saying what went wrong."""

import os
import re
import ssl
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter
from requests.utils import get_environ_proxies, select_proxy

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

MIRROR = "UGS_MIRROR"
TIMEOUT_SECONDS = (15, 60)  # to connect, and between bytes
MOST_REDIRECTS = 6
BUSY = (408, 429, 500, 502, 503, 504)
PROXY_SIGN_IN = 407
TOO_MANY_REQUESTS = 429
TOO_MANY_WAIT_SECONDS = 30  # Overpass asks for this, and blocks those who come back sooner
MOST_WAIT_MINUTES = 5


class PassingError(InputError):
    """Another try may work, once `wait_seconds` have passed."""

    def __init__(self, message: str, wait_seconds: float = 0) -> None:
        super().__init__(message)
        self.wait_seconds = wait_seconds


class MissingError(InputError):
    """The server has no such file."""


class _SystemTrust(HTTPAdapter):
    """Trusts the system's certificates too, among which a network that inspects TLS has put its own."""

    def build_connection_pool_key_attributes(self, *args: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*args, **options)
        return host, {**pool, "ssl_context": truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}


def user_agent(url: str) -> str:
    """Overpass asks for a name of our own. Montreal's portal refuses one that does not start as a browser's does."""
    name = f"ugs-planner/{version('ugs-planner')}"
    return name if url.startswith("https://overpass") else f"Mozilla/5.0 (compatible; {name})"


def request(
    url: str,
    headers: dict[str, str] | None = None,
    form: dict[str, str] | None = None,
    timeout: tuple[float, float] = TIMEOUT_SECONDS,
) -> requests.Response:
    """Redirects are followed here, so that they too keep to https and to the mirror."""
    mirror = os.environ.get(MIRROR, "").rstrip("/")
    headers = {"User-Agent": user_agent(url), "Accept-Encoding": "identity", **(headers or {})}
    for _ in range(MOST_REDIRECTS):
        if not url.startswith("https://"):
            raise InputError(tr("The portal points to '{url}', which is not an https address.", url=url[:80]))
        response = send(f"{mirror}/{url.removeprefix('https://')}" if mirror else url, headers, form, timeout)
        if not response.is_redirect:
            return response
        response.close()
        url = urljoin(response.url, response.headers["Location"])
        if mirror and url.startswith(f"{mirror}/"):
            url = "https://" + url.removeprefix(f"{mirror}/")
    raise InputError(tr("The server redirects without end."))


def require_success(response: requests.Response) -> None:
    if response.ok:
        return
    if response.status_code == PROXY_SIGN_IN:
        raise _proxy_failure(response.url, PROXY_SIGN_IN)
    message = tr(
        "The server refused the request ({status_code} {reason}).",
        status_code=response.status_code,
        reason=response.reason,
    )
    if response.status_code in BUSY:
        raise _busy_failure(response, message)
    raise MissingError(message) if response.status_code == 404 else InputError(message)


def _busy_failure(response: requests.Response, message: str) -> InputError:
    """Return the error for a busy server, which is final if the server asks for too long a wait."""
    asked = _asked_wait_seconds(response)
    if asked > 60 * MOST_WAIT_MINUTES:
        return InputError(
            tr(
                "The server is busy, and asks for a wait of more than {minutes} minutes (Retry-After: {value}). Try "
                "again later.",
                minutes=MOST_WAIT_MINUTES,
                value=response.headers["Retry-After"][:40],
            )
        )
    least = TOO_MANY_WAIT_SECONDS if response.status_code == TOO_MANY_REQUESTS else 0
    return PassingError(message, max(asked, least))


def _asked_wait_seconds(response: requests.Response) -> float:
    """Return the wait that Retry-After gives in seconds or as a date, or 0 if it gives neither."""
    value = response.headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    until = _http_date(value)
    now = _http_date(response.headers.get("Date", "")) or datetime.now(UTC)  # this computer's clock may be wrong
    return (until - now).total_seconds() if until else 0


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def proxy_for(url: str) -> str:
    """The host and port of the proxy that this address goes through, without its password; or nothing."""
    proxy = select_proxy(url, get_environ_proxies(url)) or ""
    return proxy.rpartition("@")[2].rpartition("://")[2].rstrip("/")


def send(
    url: str, headers: dict[str, str], form: dict[str, str] | None, timeout: tuple[float, float]
) -> requests.Response:
    """Make one request to this very address, with no mirror and no redirect."""
    with requests.Session() as session:
        session.mount("https://", _SystemTrust())
        try:
            method = "POST" if form else "GET"
            return session.request(
                method, url, data=form, headers=headers, stream=True, timeout=timeout, allow_redirects=False
            )
        except (OSError, ValueError) as error:
            raise _failure(url, error) from None


def _failure(url: str, error: Exception) -> InputError:
    """The cause and its cure. The error's own text is never shown whole, as it may hold the proxy's password."""
    host = urlsplit(url).hostname
    if isinstance(error, requests.exceptions.SSLError):
        return _certificate_failure(str(host), error)
    if isinstance(error, requests.exceptions.ProxyError):
        answer = re.search(r"Tunnel connection failed: (\d{3})", str(error))
        return _proxy_failure(url, int(answer[1]) if answer else None)
    if isinstance(error, ValueError) and proxy_for(url):
        return InputError(tr("The proxy's address cannot be used. Write it as HTTPS_PROXY=http://HOST:PORT."))
    if isinstance(error, OSError) and not isinstance(error, requests.RequestException):
        return InputError(
            tr("The file of certificates in REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE is missing. Correct it, or unset it.")
        )
    if isinstance(error, requests.ReadTimeout):
        return PassingError(tr("{host} did not answer in time.", host=host))
    if proxy := proxy_for(url):
        return PassingError(tr("{host} could not be reached through the proxy {proxy}.", host=host, proxy=proxy))
    return PassingError(
        tr(
            "{host} could not be reached. Check the connection. If your network has a proxy, set "
            "HTTPS_PROXY=http://HOST:PORT.",
            host=host,
        )
    )


def _certificate_failure(host: str, error: Exception) -> InputError:
    if "certificate" not in str(error).lower() and "SSLCertVerificationError" not in str(error):
        return PassingError(tr("The secure connection to {host} was broken off.", host=host))
    return InputError(
        tr(
            "This computer does not trust the certificate shown for {host}. If your network inspects secure "
            "connections, ask for its root certificate to be installed on this computer, or set REQUESTS_CA_BUNDLE "
            "to its file. Check the computer's date too.",
            host=host,
        )
    )


def _proxy_failure(url: str, status: int | None) -> InputError:
    """`status` is the proxy's answer, if it gave one."""
    proxy = proxy_for(url)
    host = urlsplit(url).hostname
    if status == PROXY_SIGN_IN:
        return InputError(
            tr("The proxy {proxy} asks for a sign-in. Set HTTPS_PROXY=http://USER:PASSWORD@HOST:PORT.", proxy=proxy)
        )
    if status is None:
        return PassingError(
            tr("The proxy {proxy} could not be reached. Check HTTPS_PROXY, or the system's settings.", proxy=proxy)
        )
    if status in BUSY:
        return PassingError(tr("{host} could not be reached through the proxy {proxy}.", host=host, proxy=proxy))
    return InputError(
        tr(
            "The proxy {proxy} refuses {host} ({status}). Ask for that address to be allowed.",
            proxy=proxy,
            host=host,
            status=status,
        )
    )
