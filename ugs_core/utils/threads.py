"""Work on large arrays, during which NumPy, SciPy and GEOS let other threads run."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ugs_core.utils.arrays import Ints
from ugs_core.utils.language import with_current_locale

S = TypeVar("S")
T = TypeVar("T")

THREADS = 2
WORTH_A_THREAD = 2_000_000  # entries in a problem, past which NumPy does most of its work
BLOCK = 100_000  # entries: the steps between then stay in the processor's cache


def thread_map(work: Callable[[S], T], items: Iterable[S], *, worth_it: bool = True) -> list[T]:
    items = list(items)
    if len(items) < 2 or not worth_it:
        return list(map(work, items))
    with ThreadPoolExecutor(THREADS) as threads:
        return list(threads.map(with_current_locale(work), items))


def blocks_of_rows(ends: Ints) -> list[tuple[slice, slice]]:
    """Runs of whole rows of a sparse table, each with its entries. Row r's are from ends[r] to ends[r + 1]."""
    cuts = np.unique([0, *np.searchsorted(ends, np.arange(ends[0] + BLOCK, ends[-1], BLOCK)), len(ends) - 1]).tolist()
    runs = list(pairwise(cuts)) or [(0, 0)]
    return [(slice(first, last), slice(int(ends[first]), int(ends[last]))) for first, last in runs]
