"""Who may change stored work. A user is an e-mail address on a shared server, and "" on one's own computer."""

import re
import secrets
from typing import TypeGuard

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def may_change(owner: str, user: str) -> bool:
    """Return whether a user may change an owner's work. On a shared server, nobody may change work with no owner."""
    return not user or owner == user


def require_owner(owner: str, user: str) -> None:
    if not may_change(owner, user):
        raise InputError(tr("Only its owner can change or delete this. Work on a copy."))


def is_key(text: str | None) -> TypeGuard[str]:
    """Return whether the text has the form of our keys. It may come from an address, and becomes part of a path."""
    return bool(text and re.fullmatch("[0-9a-f]{16}", text))


def new_key() -> str:
    return secrets.token_hex(8)
