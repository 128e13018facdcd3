"""Read a million distinct times with their statuses from a CSV file in memory."""

import io
from collections.abc import Iterator

import numpy as np

import burrlib as bl

from .timing import Row, best_time


def run() -> Iterator[Row]:
    times = 1000 * np.random.default_rng(1).weibull(1.5, 1_000_000) + 1
    plain = "hours,failed\n" + "".join(f"{time:.6f},{time < 900:d}\n" for time in times)
    for dialect, text in [
        ("commas", plain),
        ("semicolons and decimal commas", plain.replace(",", ";").replace(".", ",")),
    ]:
        seconds = best_time(lambda: bl.read(io.StringIO(text)), repeats=1)  # noqa: B023
        work = f"`read`, a million rows with {dialect}"
        yield Row(work, "the clock", f"{seconds:.1f} s", "under 10 s", seconds < 10)
