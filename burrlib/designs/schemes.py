"""Progressive censoring schemes, as numbers or as papers type them."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._numerics import checks as check

MAX_TYPED_LENGTH = 1_000_000
"""The most failures that a typed scheme may describe."""

_TERM = re.compile(r"([+-]?\d+(?:\.\d*)?)(?:\*(\d+))?")


def scheme(removals: str | ArrayLike) -> NDArray[np.int64]:
    """Read a censoring scheme: how many survivors leave at each failure.

    See :doc:`/book/progressive`.

    Parameters
    ----------
    removals
        Whole numbers, or text in which ``0*3`` means three zeros. Commas, semicolons or spaces
        separate the entries, and brackets may enclose them. Text that expands to more than a
        million entries is refused.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.scheme("(0*2, 4, 0, 3)").tolist()
    [0, 0, 4, 0, 3]
    """
    values = check.vector("removals", _expand(removals) if isinstance(removals, str) else removals)
    whole = (values >= 0) & (values == np.floor(values))
    check.require("removals", values, whole, "be whole numbers, zero or more")
    check.require("removals", values, values <= check.MAX_UNITS, f"be at most {check.MAX_UNITS:,}")
    return values.astype(np.int64)


def units_at_risk(removals: NDArray[np.int64]) -> NDArray[np.int64]:
    """Count the units on test just before each failure."""
    return np.cumsum(removals[::-1] + 1)[::-1]


def _expand(text: str) -> list[float]:
    body = "*".join(part.strip() for part in re.split("[*×∗]", text))
    if body[:1] + body[-1:] in ("()", "[]", "{}"):
        body = body[1:-1].strip()
    values: list[float] = []
    for position, term in enumerate(re.split(r"\s*[,;]\s*|\s+", body) if body else []):
        match = _TERM.fullmatch(term)
        repeats = float(match[2] or 1) if match else 0
        if not match or repeats == 0:
            raise ValueError(
                f"removals has {term[:20]!r} at position {position}; "
                'write whole numbers, with 0*3 for three zeros, as in "0*3, 4, 2"'
            )
        if len(values) + repeats > MAX_TYPED_LENGTH:
            raise ValueError(
                f"removals passes the limit of {MAX_TYPED_LENGTH:,} failures for a typed scheme "
                f"at {term[:20]!r} (position {position}); pass an array instead"
            )
        values += [float(match[1])] * int(repeats)
    return values
