"""Work on a large batch in parts that fit the processor's cache: faster, and in bounded memory."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import Array

_BLOCK = 2**14


def blocks(count: int, width: int = 1) -> list[slice]:
    """Split ``count`` rows of ``width`` terms into parts."""
    rows = max(1, _BLOCK // width)
    return [slice(start, start + rows) for start in range(0, max(count, 1), rows)]


def add_up(sums: Callable[[slice], Sequence[Array]], count: int) -> Sequence[Array]:
    """Total several sums over ``count`` terms."""
    if count <= _BLOCK:
        return sums(slice(None))
    return list(np.sum([sums(part) for part in blocks(count)], axis=0))


def in_blocks(function: Callable[..., Array], nodes: int, *values: Any) -> Array:
    """Apply a sum over ``nodes`` to columns of values, and give the result their shape."""
    arrays = np.broadcast_arrays(*values)
    columns = [array.reshape(-1, 1) for array in arrays]
    parts = [function(*(one[rows] for one in columns)) for rows in blocks(arrays[0].size, nodes)]
    joined = np.concatenate(parts, axis=-1)
    return joined.reshape(joined.shape[:-1] + arrays[0].shape)
