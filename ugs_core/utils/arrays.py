"""Names for the array types that cross module lines."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def any_in_row(table: Bools) -> Bools:
    return np.asarray(table.any(axis=1))


def sum_by(index: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(index, values, size).astype(float, copy=False)


def last_in_row(table: Bools) -> Ints:
    """Return the last column that is set in each row."""
    return np.asarray(table.shape[1] - 1 - table[:, ::-1].argmax(axis=1))


def common_value(index: Ints, values: Ints, size: int, otherwise: int) -> Ints:
    """Return the value that all the entries of each index have, or `otherwise` where they differ or there are none."""
    common = np.full(size, otherwise)
    common[index] = values
    common[index[common[index] != values]] = otherwise
    return common
