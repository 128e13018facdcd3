"""Intervals that borrow their cut from those for a life: for a hazard, and with k held fixed.

These are slow, so the cells are few and small. The true values come from the law that drew the
samples.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

import burrlib as bl
from burrlib._numerics import Array

from .coverage import SEED, draw, percent
from .timing import Row

SHARES = np.array([[0.1], [0.5]])


def covered(ends: bl.Interval, truth: Array) -> Array:
    return np.mean((ends.low <= truth) & (truth <= ends.high), axis=-1)


def row(work: str, cells: list[Array]) -> Row:
    result = f"mean {percent([float(np.mean(cells))])}, least {percent([np.min(cells)])}"
    return Row(work, "the true law", result, "93% on average", bool(np.mean(cells) >= 0.93))


def hazards(rng: np.random.Generator) -> Row:
    cells = []
    for design, m, k in ("complete", 5, 1.5), ("complete", 20, 0.3), ("censored", 10, 1.5):
        law = bl.BurrXII(2, k)
        ages, fit = np.asarray(law.ppf(SHARES)), bl.fit(draw(design, m, law, rng)[:150])
        cells.append(covered(fit.interval("hazard", t=ages), np.asarray(law.hazard(ages))))
    return row("fit: the hazard at the 10% and 50% lives", cells)


def known_k(rng: np.random.Generator, fixed: dict[str, float]) -> Row:
    cells = []
    for design, m, k in product(("complete", "censored", "records"), (5, 20), (0.3, 1.5)):
        law = bl.BurrXII(2, k)
        fit = bl.fit(draw(design, m, law, rng)[:300], k=k, **fixed)
        cells.append(covered(fit.interval("quantile", p=SHARES), np.asarray(law.ppf(SHARES))))
    return row(f"fit with {' and '.join(['k', *fixed])} fixed: the 10% and 50% lives", cells)


def run() -> Iterator[Row]:
    rng = np.random.default_rng(SEED)
    for fixed in {}, {"c": 2.0}, {"scale": 1.0}:
        yield known_k(rng, fixed)
    yield hazards(rng)
