"""The probability plot: the data, a fit and its band, on axes that make a Weibull law straight."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

from ..._numerics import Array, quiet
from ...designs.named import Records
from ...designs.rows import LowerRecords
from ...designs.samples import Sample
from .nonparametric import nonparametric, rows_of
from .style import COLORS

_BAND_AGES = 30


def probability_plot(
    sample: Sample,
    fit: Any = None,
    *,
    level: float | None = 0.95,
    unit: str = "age",
    until: float = 0,
) -> None:
    """Draw the cumulative hazard, -ln R, against age, on the current axes made logarithmic.

    The points come from :func:`nonparametric`. A failure that was seen stands at the middle of its
    step, and one between inspections at the end of its step.

    Parameters
    ----------
    sample
        One sample, of any design.
    fit
        The result of ``fit`` or ``mle``, to draw as a curve.
    level
        The level of the band, which holds age by age and not all at once. None for no band.
    unit
        The title of the age axis.
    until
        An age that the plot must reach, if it lies beyond the data.
    """
    ages, heights, note = _points(sample)
    ends = np.concatenate(rows_of(sample)[:2])
    ends = ends[(ends > 0) & (ends < np.inf)]
    span = ends.min() / 1.5, max(ends.max() * 1.5, until)
    axes, shown = plt.gca(), [heights]
    axes.plot(ages, heights, "o", color="black", ms=4, zorder=3, label="data")
    if fit is not None:
        grid = np.union1d(np.geomspace(*span, 200), ages[:1])
        curve = _cumulative_hazard(fit.reliability(grid))
        axes.plot(grid, curve, color=COLORS["blue"], label=f"{fit.law} fit")
        shown.append(curve[-1:])
    if fit is not None and level is not None:
        grid = np.geomspace(*span, _BAND_AGES)
        top, bottom = map(_cumulative_hazard, fit.interval("reliability", level=level, t=grid))
        label = f"{100 * level:g}% band"
        axes.fill_between(grid, bottom, top, color=COLORS["blue"], alpha=0.2, lw=0, label=label)
    seen = np.concatenate(shown)
    limits = (seen.min() / 4, seen.max() * 3) if seen.size else (0.01, 1)
    axes.set(xlim=span, ylim=limits, xscale="log", yscale="log")
    axes.set(ylabel="cumulative hazard", title=note)
    axes.set_xlabel(unit, parse_math=False)
    axes.legend(loc="lower right")
    _plain_ticks(axes.xaxis, *span)
    _plain_ticks(axes.yaxis, *limits)


def _plain_ticks(axis: Axis, low: float, high: float) -> None:
    """On a short logarithmic axis, matplotlib's own labels run into each other."""
    if high / low < 300:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    if low > 1e-5 and high < 1e6:
        axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def _points(sample: Sample) -> tuple[Array, Array, str]:
    """The points, and a note if some failures have none."""
    low, high, after = nonparametric(sample)
    if isinstance(sample, Records | LowerRecords):
        return high, -np.log(after), ""
    shares = np.where(low == high, (np.append(1, after[:-1]) + after) / 2, after)
    note = "" if high.size else "No unit failed."
    starts, ends, _ = rows_of(sample)
    if high.size and after[-1] == 0 and np.any((starts > high[-1]) & (ends < np.inf)):
        note = f"All the units at risk failed by {high[-1]:.4g},\nso later failures have no point."
    return high[shares > 0], -np.log(shares[shares > 0]), note


@quiet()
def _cumulative_hazard(reliability: Array) -> Array:
    """Zero and infinity are moved to where a logarithmic axis can hold them, off the chart."""
    return np.clip(-np.log(reliability), 1e-12, 1e3)
