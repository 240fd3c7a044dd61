"""A check of a shared server's sign-in provider. Streamlit's own answer to any fault of one is a bare 400."""

from urllib.parse import urlsplit

import requests

from ugs_core.sources.network import require_success, send, user_agent
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

TIMEOUT_SECONDS = (5, 5)  # as long as the sign-in itself waits
CALLED_BY_THE_SERVER = ("token_endpoint", "jwks_uri")


def check_provider(url: str) -> str:
    """Return the address of a provider's OpenID configuration if it can be used, or raise InputError with the cause."""
    for endpoint in _endpoints(url):
        # A firewall may let one of a provider's hosts through and not another. Any answer shows that it is reached.
        if urlsplit(endpoint).netloc != urlsplit(url).netloc:
            _get(endpoint).close()
    return url


def _endpoints(url: str) -> list[str]:
    with _get(url) as response:
        if response.status_code != requests.codes.not_found:
            require_success(response)
        try:
            configuration = response.json()
            return [str(configuration[name]) for name in CALLED_BY_THE_SERVER]
        except (KeyError, TypeError, requests.RequestException):
            raise InputError(
                tr(
                    "{url} gives no OpenID configuration. Correct `provider` in server.toml, and restart the server.",
                    url=url,
                )
            ) from None


def _get(url: str) -> requests.Response:
    """Request a URL as the sign-in does, with no mirror and without following redirects."""
    return send(url, {"User-Agent": user_agent(url)}, None, TIMEOUT_SECONDS)
