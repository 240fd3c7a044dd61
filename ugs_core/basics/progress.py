"""How long work tells its caller where it is."""

from collections.abc import Callable
from typing import TypeAlias

# Takes the fraction done and what is going on. It may raise Stopped.
OnProgress: TypeAlias = Callable[[float, str], None]


def silent(fraction: float, doing: str) -> None:
    """Tells nobody."""
