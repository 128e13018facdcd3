"""What the nominal 95% intervals for R cover, by default and as the paper or textbook has them.

A cell has a design, two numbers of failures, a strength's k of 0.1, 0.3, 1.5 or 20, and an R of
0.5, 0.9 or 0.99. The stress's c is 2; where the shapes differ, the strength's is 1 or 4 in turn.
Samples with no MLE are left out, and a bootstrap that gives no interval misses. A censored test
stops when 10% of its units have failed, and a timed one when 10% should have.

"Few" is the cells in which a sample has 5 failures or fewer. The worst cell is given only where
each has 2,000 replications, and so a standard error of 0.5 points. The width is the median.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import burrlib as bl
from burrlib._numerics import Array

from .timing import Row

ss = bl.stress_strength
SIZES = [(5, 5), (10, 10), (20, 20), (50, 50), (5, 20), (20, 5)]
LEVELS = 0.95, 0.8, 0.9, 0.99
BATCH = 2000


def _timed(law: bl.BurrXII, m: int, _: None, rng: np.random.Generator) -> bl.Censored:
    lives, stop = law.rvs(10 * m, rng), law.ppf(0.1)
    return bl.Censored(np.minimum(lives, stop), lives < stop)


DESIGNS: dict[str, Callable[..., Any]] = {
    "complete": bl.Complete.simulate,
    "90% censored": lambda law, m, *rest: bl.Progressive.simulate(
        law, f"0*{m - 1}, {9 * m}", *rest
    ),
    "records": bl.Records.simulate,
    "timed": _timed,
}


class Method(NamedTuple):
    fit: Callable[..., Any]
    old: dict[str, Any]
    replications: int
    batched: bool = True
    common_c: bool = True


METHODS = {
    "c known": Method(lambda x, y: ss.mle(x, y, 2, scale=1), {"kind": "observed"}, BATCH),
    "c unknown": Method(lambda x, y: ss.mle(x, y, scale=1), {"kind": "observed"}, BATCH),
    "scale unknown": Method(lambda x, y: ss.mle(x, y, scale=None), {"kind": "profile"}, 8, False),
    "unequal shapes": Method(
        lambda x, y: ss.unequal_mle(x, y, scale=1),
        {"kind": "bootstrap", "resamples": 200, "rng": 1},
        30,
        common_c=False,
    ),
}


def _laws(truth: float, k: float, c: float) -> tuple[bl.BurrXII, bl.BurrXII]:
    """The strength, and before it the stress whose k gives the true R."""
    strength = bl.BurrXII(c, k)
    log_k = optimize.brentq(
        lambda log_k: ss.reliability(bl.BurrXII(2, np.exp(log_k)), strength) - truth, -20, 40
    )
    return bl.BurrXII(2, np.exp(log_k)), strength


def _fits(method: Method, draw: Callable[[int | None], list[Any]]) -> Iterator[Any]:
    """Fits, alone or in batches, that hold the wanted number of replications with an MLE."""
    left = method.replications
    while left:
        if method.batched:
            pair = draw(BATCH)
            kept = np.flatnonzero(~np.isnan(method.fit(*pair).R))[:left]
            if kept.size:
                left -= kept.size
                yield method.fit(*(sample[kept] for sample in pair))
        else:
            with suppress(bl.NoEstimate):
                yield method.fit(*draw(None))
                left -= 1


def _describe(ends: Array, truths: Array, few: Array) -> tuple[str, Array]:
    """``ends`` has the axes cell, end and replication. Also returns each cell's coverage."""
    covers = np.mean((ends[:, 0] <= truths[:, None]) & (truths[:, None] <= ends[:, 1]), axis=-1)
    worst = f", worst {covers.min():.1%}" if ends.shape[-1] >= BATCH else ""
    width = np.nanmedian(ends[:, 1] - ends[:, 0])
    return f"{covers.mean():.1%}, few {covers[few].mean():.1%}{worst}; width {width:.2f}", covers


def _row(name: str, design: str, rng: np.random.Generator) -> Row:
    method = METHODS[name]
    if design == "timed":
        method = method._replace(replications=50, batched=False)
    quick = method.replications >= BATCH
    questions = [method.old, *({"level": level} for level in LEVELS[: 4 if quick else 1])]
    sizes = SIZES + [(3, 4)] * (design == "records")
    cells = list(product(sizes, (0.1, 0.3, 1.5, 20), (0.5, 0.9, 0.99)))

    def cell(counts: tuple[int, int], k: float, truth: float, c: float) -> Array:
        plan = list(zip(_laws(truth, k, c), counts, strict=True))
        fits = _fits(method, lambda size: [DESIGNS[design](*one, size, rng) for one in plan])
        answers = ([[*fit.interval(**question)] for question in questions] for fit in fits)
        return np.concatenate([np.atleast_3d(one) for one in answers], axis=-1)

    shapes = np.resize([2] if method.common_c else [1, 4], len(cells))
    ends = np.stack([cell(*one, c) for one, c in zip(cells, shapes, strict=True)], axis=1)
    truths, few = np.array([one[2] for one in cells]), np.array([min(one[0]) <= 5 for one in cells])
    (old, _), (new, covers), *others = (_describe(one, truths, few) for one in ends)
    if others:
        new += "; at 80%, 90% and 99%: " + ", ".join(f"{one.mean():.1%}" for _, one in others)
    least = covers.min() if quick else min(covers[few].mean(), covers[~few].mean())
    return Row(
        f"Coverage of R, {name}, {design}, {len(cells)} × {method.replications:,}",
        f'`kind="{method.old["kind"]}"`: {old}',
        new,
        "93%" if design == "records" else "93% to 98%",
        least >= 0.93 and (design == "records" or covers.mean() < 0.98),
    )


def run() -> Iterator[Row]:
    rng = np.random.default_rng(2017)
    for name, design in product(METHODS, DESIGNS):
        if design != "timed" or name.startswith("c "):
            yield _row(name, design, rng)
