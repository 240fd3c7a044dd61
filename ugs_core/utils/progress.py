"""How long work tells its caller where it is."""

from collections.abc import Callable
from typing import TypeAlias

from ugs_core.utils.language import tr

# Takes the fraction done and what is going on. It may raise Stopped.
OnProgress: TypeAlias = Callable[[float, str], None]


def silent(fraction: float, doing: str) -> None:
    """Tells nobody."""


def during(report: OnProgress, start: float, end: float) -> OnProgress:
    return lambda fraction, doing: report(start + (end - start) * fraction, doing)


def download_size(size: int | None) -> str:
    if size is None:
        return tr("of unknown size")
    return tr("{size:,.1f} MB", size=size / 1e6) if size else tr("already here")
