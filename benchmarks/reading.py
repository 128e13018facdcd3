"""Read a million distinct times with their statuses from a CSV file in memory.

The peer is told the dialect, and only fills a table; it checks no value and builds no sample.
"""

import io
from collections.abc import Iterator

import numpy as np
import pandas as pd

import burrlib as bl

from .timing import Row, best_time


def race(dialect: str, text: str, **told: str) -> Iterator[Row]:
    table = pd.read_csv(io.StringIO(text), **told)
    np.testing.assert_equal(bl.read(io.StringIO(text)).failures, table["failed"].sum())
    ours = best_time(lambda: bl.read(io.StringIO(text)), repeats=1)
    theirs = best_time(lambda: pd.read_csv(io.StringIO(text), **told))
    work = f"`read`, a million rows with {dialect}"
    yield Row(work, "the clock", f"{ours:.1f} s", "under 10 s", ours < 10)
    yield Row(work, "`pandas.read_csv`", f"{ours / theirs:.0f} times as long", "none", True)


def run() -> Iterator[Row]:
    times = 1000 * np.random.default_rng(1).weibull(1.5, 1_000_000) + 1
    plain = "hours,failed\n" + "".join(f"{time:.6f},{time < 900:d}\n" for time in times)
    yield from race("commas", plain)
    continental = plain.replace(",", ";").replace(".", ",")
    yield from race("semicolons and decimal commas", continental, sep=";", decimal=",")
