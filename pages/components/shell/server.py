"""The shared server. Streamlit answers some URLs outside any page, so a gate checks sign-in before every request."""

import json
import os
import re
import sys
from contextlib import suppress
from typing import Any
from urllib.parse import quote, unquote, urlparse

import streamlit as st
import truststore
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.auth_util import get_cookie_with_chunks
from streamlit.web.server.starlette.starlette_app_utils import decode_signed_value
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

from pages.components.shell.frame import TITLES
from ugs_core.utils.paths import ROOT
from ugs_core.workspace.server.team import cookie_secret, read_team

# The paths needed to show the sign-in button. The page itself checks who is connected to its stream.
PAGE_PATHS = {"/", *(f"/{address}" for address in TITLES)}
OPEN_PATHS = re.compile(
    r"/static/.*|/favicon\.png|/_stcore/(health|host-config|stream)|/auth/log(in|out)|/oauth2callback"
)
WANTED = "ugs_wanted"  # the cookie that carries a shared link through the sign-in


class Gate:
    def __init__(self, app: ASGIApp, secret: str) -> None:
        self.app = app
        self.secret = secret

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or OPEN_PATHS.fullmatch(scope["path"]):
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        is_page = scope["type"] == "http" and scope["path"] in PAGE_PATHS
        if self._admitted(request.cookies):
            wanted = unquote(request.cookies.get(WANTED, ""))
            if not (is_page and wanted.partition("?")[0] in PAGE_PATHS):
                return await self.app(scope, receive, send)
            (onward := RedirectResponse(wanted)).delete_cookie(WANTED)
            return await onward(scope, receive, send)
        if not is_page:
            return await PlainTextResponse("403", 403)(scope, receive, send)

        async def remembering(message: Message) -> None:
            if message["type"] == "http.response.start" and (query := scope["query_string"].decode("latin-1")):
                cookie = (
                    f"{WANTED}={quote(scope['path'] + '?' + query, '')}; Path=/; Max-Age=900; HttpOnly; SameSite=Lax"
                )
                message["headers"] = [*message["headers"], (b"set-cookie", cookie.encode())]
            await send(message)

        return await self.app(scope, receive, remembering)

    def _admitted(self, cookies: dict[str, str]) -> bool:
        def signed(name: str) -> bytes | None:
            return decode_signed_value(self.secret, name, cookies[name].encode("latin-1")) if name in cookies else None

        with suppress(ValueError):
            return bool(read_team().admits(json.loads(get_cookie_with_chunks(signed, USER_COOKIE_NAME) or "{}")))
        return False


def serve(host: str, port: int) -> None:
    team = read_team()
    secret = cookie_secret()
    provider = {"server_metadata_url": team.provider, "client_id": team.client_id, "client_secret": team.client_secret}
    sys.argv = [str(ROOT / "app.py")]  # Streamlit looks for its own settings beside this
    auth: dict[str, Any] = {
        "redirect_uri": f"{team.address.rstrip('/')}/oauth2callback",
        "cookie_secret": secret,
        **provider,
    }
    # The sign-in is to trust what downloads trust. Streamlit's settings cannot hold an SSL context, only a file's name.
    truststore.inject_into_ssl()
    if certificates := os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE"):
        auth["client_kwargs"] = {"verify": certificates}
    app = st.App(ROOT / "app.py", secrets={"auth": auth}, middleware=[Middleware(Gate, secret=secret)])
    # Naming its address keeps Streamlit from asking an outside service for it.
    options = {"server.address": host, "server.port": port, "server.headless": True}
    app.run(config=options | {"browser.serverAddress": urlparse(team.address).hostname})
