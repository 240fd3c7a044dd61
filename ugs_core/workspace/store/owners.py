"""Whose work is whose. On a shared server a user is an e-mail address; on one's own computer there is none."""

import re
import secrets
from typing import TypeGuard

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def may_change(owner: str, user: str) -> bool:
    """Whether a user may change something. On a shared server, what has no owner is nobody's to change."""
    return not user or owner == user


def require_owner(owner: str, user: str) -> None:
    if not may_change(owner, user):
        raise InputError(tr("Only its owner can change or delete this. Work on a copy."))


def is_key(text: str | None) -> TypeGuard[str]:
    """Whether it is one of ours, since it may come from an address and ends in a path."""
    return bool(text and re.fullmatch("[0-9a-f]{16}", text))


def new_key() -> str:
    return secrets.token_hex(8)
