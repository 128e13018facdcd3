"""The papers' scale of 1 is the default, and data in hours or volts must not meet it in silence."""

import inspect
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from .._numerics import quiet, softplus
from ..fitting.shape import common_shape
from .likelihood import Likelihood
from .samples import Sample, TimedSample, is_timed

_FALSE_ALARMS = 2e-4
_LIBRARIES = tuple(str(Path(file).parent) for file in (Path(__file__).parent, np.__file__))


class ScaleWarning(UserWarning):
    """The scale was left at its default of 1, and the data reject that. See :doc:`/book/own-data`.

    Passing any ``scale``, even 1, silences it. A batch or a :class:`Summary` is never tested.
    """


class _Default(float):
    def __repr__(self) -> str:
        return "1"


DEFAULT_SCALE: float = _Default(1)
"""A 1 that the user did not type. ``check.positive`` turns it into a plain 1, which never warns."""


def warn_if_scale_rejected(
    sample: Sample, c: Any, scale: Any, fitted_c: Any = None, outliers: bool = False
) -> bool:
    """Warn at the user's line if ``scale`` is the default and the sample rejects it; say if so.

    ``c`` is a number, or None or a prior when it is unknown. A caller that already has the MLE of
    an unknown c saves a second fit by passing it as ``fitted_c``. With ``outliers``, the last
    quarter of the failures is no evidence.
    """
    if not (isinstance(scale, _Default) and _rejects(sample, c, fitted_c, outliers)):
        return False
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    named = repr(sample).splitlines()[0]  # A sample from a file goes on to show its reading.
    message = (
        f"the scale was left at its default of 1, which {named} plainly rejects, so this answer "
        "may be far off. Estimate the scale with bl.fit(sample), with scale=None in mle, or with "
        "scale=LogUniform(low, high) in posterior; or pass a known scale, or scale=1 to insist"
    )
    warnings.warn(message, ScaleWarning, stacklevel=level)
    return True


def _rejects(sample: Sample, c: Any, fitted_c: Any, outliers: bool) -> bool:
    if not isinstance(sample, Sample) or getattr(sample, "size", None) or sample.failures < 2:
        return False
    try:
        terms = sample.likelihood
    except ValueError:
        return False
    if terms.windows.counts.size:
        return False
    if c is None or hasattr(c, "rate"):
        c = fitted_c
        if c is None and isinstance(sample, TimedSample) and is_timed(sample):
            try:
                c = common_shape([sample])
            except ValueError:
                c = 1e6
    return c is not None and np.ndim(c) == 0 and _uniformity(terms, c, outliers) < _FALSE_ALARMS


@quiet
def _uniformity(terms: Likelihood, c: float, outliers: bool) -> float:
    """Kolmogorov's p-value for the exposure gathered by each failure, as a share of the last's.

    Failures come at the steady rate k per unit of exposure, so these shares are uniform.
    """
    hazards = softplus(c * terms.log_times)
    at_risk = terms.weights[::-1].cumsum()[::-1]
    gathered = (hazards * terms.weights).cumsum() + hazards * (at_risk - terms.weights)
    failed = terms.deaths > 0
    kept = slice(failed.sum() - outliers * (failed.sum() // 4))
    gathered, deaths = gathered[failed][kept], terms.deaths[failed][kept]
    n = deaths.sum() - 1
    ranks, last = n * gathered / gathered[-1], deaths.cumsum()
    # Tied failures were rounded, so each tie takes whichever of its ranks fits best.
    gap = max((ranks - last + 1).max(), (last - deaths + 1 - ranks)[:-1].max(initial=0)) / n
    return 2 * (special.smirnov(int(n), gap) if n < 30 else np.exp(-2 * n * gap**2))
