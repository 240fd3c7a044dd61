"""A shared server's settings: where it answers, who signs its users in, and who may enter."""

import ipaddress
import os
import secrets
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from ugs_core.files.options import ConfigTable
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError, explain
from ugs_core.utils.language import tr
from ugs_core.utils.paths import data_folder

SHARED = "UGS_SHARED"  # set while a shared server runs


class Team(ConfigTable):
    format_version: Literal[1] = 1
    address: Annotated[str, Field(pattern=r"^https?://[^/]+/?$")]  # as users type it
    allowed: Annotated[list[Annotated[str, Field(pattern=r"^[^\s*]+\.[^\s*]+$")]], Field(min_length=1)]
    provider: Annotated[str, Field(pattern="^https?://")]  # its OpenID configuration's address
    client_id: str
    client_secret: str
    assume_email_verified: bool = False  # where the provider sends no claim `email_verified`

    def admits(self, claims: Mapping[str, Any]) -> str:
        """Return the user's email address if it is verified and allowed, and otherwise ""."""
        email = str(claims.get("email") or "").strip().lower()
        mark = _verified_mark(claims)
        is_verified = self.assume_email_verified if mark is None else mark
        return email if claims.get("is_logged_in") and is_verified and self.allows(email) else ""

    def allows(self, email: str) -> bool:
        """Return whether an address is on the list, as it is or by its domain."""
        allowed = {entry.lower().removeprefix("@") for entry in self.allowed}
        address = email.lower()
        return "@" in address and not allowed.isdisjoint({address, address.rpartition("@")[2]})


def _verified_mark(claims: Mapping[str, Any]) -> bool | None:
    """Return whether the provider marks the address as verified, or None if it does not say. Some send it as text."""
    mark = claims.get("email_verified")
    return None if mark is None else str(mark).lower() == "true"


def why_refused(claims: Mapping[str, Any]) -> str:
    """Return the message for someone who has signed in but is not admitted."""
    email = str(claims.get("email") or "").strip()
    if "@" not in email:
        return tr(
            "Your sign-in came with no email address. Ask whoever runs this server to have the provider send the "
            "claim “email”."
        )
    if _verified_mark(claims) is False:
        return tr(
            "{email} is not verified. Verify it with your organisation's account, and sign in again.", email=email
        )
    with suppress(InputError):  # a list that cannot be read allows nobody
        if read_team().allows(email):
            return tr(
                "The sign-in provider does not say whether {email} is verified. Ask whoever runs this server to have "
                "it send the claim “email_verified”, or, if people cannot choose their own address there, to add "
                "assume_email_verified = true to server.toml.",
                email=email,
            )
    return tr("{email} is not allowed here. Ask whoever runs this server to add it.", email=email)


def team_file() -> Path:
    return data_folder() / "server.toml"


def read_team() -> Team:
    """Read the server's settings. They are never cached, so someone taken off the list is shut out at once."""
    try:
        return Team(**tomllib.loads(team_file().read_text("utf-8-sig")))
    except ValidationError as error:
        raise InputError(f"{team_file()}: {explain(error, Team)}") from None
    except (OSError, ValueError) as error:
        raise InputError(tr("Cannot read {path}: {error}. Correct it.", path=team_file(), error=error)) from None


def is_shared() -> bool:
    return bool(os.environ.get(SHARED))


def needs_sign_in(host: str) -> bool:
    """Return whether sign-in is set up. If it is not, raise InputError for any host but this computer."""
    if team_file().exists():
        read_team()
        return True
    with suppress(ValueError):
        if host == "localhost" or ipaddress.ip_address(host).is_loopback:
            return False
    raise InputError(
        tr(
            "Serving on {host} needs sign-in, which is not set up. Write {path} as docs/server.md shows.",
            host=host,
            path=team_file(),
        )
    )


def cookie_secret() -> str:
    """Return the secret that signs cookies. It is kept on disk, so that a restart signs nobody out."""
    path = data_folder() / ".cookie-secret"
    if not path.exists():
        write_atomically(path, secrets.token_hex(32).encode())
        path.chmod(0o600)
    return path.read_text("utf-8")
