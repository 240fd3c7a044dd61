"""Reading a city."""

from pathlib import Path

from ugs_core.city import load
from ugs_core.city.city import City
from ugs_core.runtime.runtime import process_runtime


def load_city(path: str | Path | None = None) -> City:
    """Read a city, check it and repair what can be repaired.

    Args:
        path: The city's folder, its `city.toml` or a zip of it. By default the demo.

    Returns:
        The city, with its `findings`.

    Raises:
        InputError: If it cannot be planned. The message lists every reason.

    Examples:
        >>> city = load_city()
        >>> len(city.boroughs)
        19
    """
    runtime = process_runtime()
    with runtime.timed("Reading the city"):
        return load.load_city(path)
