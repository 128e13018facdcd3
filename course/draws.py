"""The random choices behind one student's data."""

import hmac
import math
import random
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


class Draws:
    """A stream fixed by a secret and some names.

    Work is marked weeks after it is set, on data that are drawn again. So every draw comes from
    ``random.random``, whose stream Python promises to keep; NumPy makes no such promise.
    """

    def __init__(self, secret: str, *names: str) -> None:
        key, text = (unicodedata.normalize("NFC", s).encode() for s in (secret, "\n".join(names)))
        self._uniform = random.Random(int.from_bytes(hmac.digest(key, text, "sha256"))).random

    def between(self, low: float, high: float, decimals: int = 2) -> float:
        return round(low + (high - low) * self._uniform(), decimals)

    def whole(self, low: int, high: int) -> int:
        """Both ends can come up."""
        return low + int((high - low + 1) * self._uniform())

    def hazards(self, at_risk: Iterable[int]) -> np.ndarray:
        """The cumulative hazard at each failure. A floor on the steps keeps rounded times apart."""
        return np.cumsum([max(0.05, -math.log1p(-self._uniform())) / n for n in at_risk])

    def shuffled(self, values: list) -> list:
        return sorted(values, key=lambda _: self._uniform())


def measured(values: ArrayLike) -> list[float]:
    """To the four digits that an instrument would show."""
    return [float(f"{value:.4g}") for value in np.atleast_1d(values)]
