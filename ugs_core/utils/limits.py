"""The largest inputs we accept, set well above a city of ten million."""

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

FILE_BYTES = 1_000_000_000
STREAMED_BYTES = 20_000_000_000  # a CSV or GeoJSON that is filtered as it is read
UNZIPPED_BYTES = 2_000_000_000
ZIP_ENTRIES = 1_000
ROWS = 5_000_000
SITES = 200_000
BOROUGHS = 5_000
SCENARIOS = 10_000
PAIRS = 50_000_000


def refuse_above(count: float, limit: int, what: str, fix: str) -> None:
    if count > limit:
        raise InputError(
            tr(
                "{count:,.0f} {things} is past the limit of {limit:,}. {fix}",
                count=count,
                things=what,
                limit=limit,
                fix=fix,
            )
        )
