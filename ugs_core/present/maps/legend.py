"""A map's legend."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Key:
    """One line of a legend."""

    label: str
    colour: str
    symbol: str = "square"  # or circle, diamond
    size: float = 6


@dataclass(frozen=True)
class Legend:
    title: str
    keys: list[Key]
    note: str = ""
