"""The papers' scale of 1 is the default, and data in hours or volts must not meet it in silence.

A quick screen passes about 99 in 100 sound samples. The rest meet a likelihood-ratio test.
"""

import inspect
import math
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from .._numerics import Floats, quiet
from .._numerics import checks as check
from ..fitting.family import Family, require_failure
from ..fitting.shape import common_shape
from ..fitting.sheets import KnownScale
from ..fitting.thinning import thinned
from .likelihood import Likelihood, Windows
from .needs import is_timed
from .samples import Sample, Summary, TimedSample

_SCREEN, _SCREEN_ROWS = {1: 0.01, 2: 0.1}, 200
_PLAIN_GAIN = {1: 8.0, 2: 9.7}
"""What one or two free scales must add to the log-likelihood. The chi-squared p-value is 6e-5."""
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
    sample: Sample | tuple[Sample, Sample],
    c: Any,
    scale: Any,
    fitted_c: Any = None,
    outliers: bool = False,
) -> None:
    """Warn at the user's line if ``scale`` is the default and the data reject it.

    ``c`` is a number, or None or a prior when it is unknown. A caller that already has the MLE of
    an unknown c saves a second fit by passing it as ``fitted_c``. With ``outliers``, the last
    quarter of the failures is no evidence. A pair of samples is tested together.
    """
    if not isinstance(scale, _Default) or isinstance(sample, Summary):
        return
    samples = sample if isinstance(sample, tuple) else (sample,)
    gains = [_evidence(one, c, fitted_c, outliers, _SCREEN[len(samples)]) for one in samples]
    if not sum(gains) > _PLAIN_GAIN[len(samples)]:
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    message = (
        "the scale was left at its default of 1, which these data plainly reject, so this answer "
        "may be far off. Estimate the scale with bl.fit(sample), with scale=None in mle, or with "
        "scale=LogUniform(low, high) in posterior; or pass a known scale, or scale=1 to insist"
    )
    warnings.warn(message, ScaleWarning, stacklevel=level)


def _evidence(sample: Sample, c: Any, fitted_c: Any, outliers: bool, screen: float) -> float:
    if not isinstance(sample, Sample) or getattr(sample, "size", None):
        return 0.0
    try:
        terms = sample.likelihood
        known = None if c is None or hasattr(c, "rate") else check.one_positive("c", c)
        suspect = terms.windows.counts.size or (
            _uniformity(terms, known or fitted_c or _best_c(sample), outliers) < screen
        )
        return float(np.fmax(_gain(terms, known), 0)) if suspect else 0.0
    except ValueError:
        return 0.0  # With no times, no failure, no maximum or many values of c, there is no test.


@quiet
def _gain(terms: Likelihood, c: float | None) -> Floats:
    """What a free scale adds to the log-likelihood."""
    if c is not None:
        return Family(terms, c).best.log_likelihood - KnownScale(terms, 0).profile(np.log(c))
    if not terms.landmarks[2] > 0:
        # With every failure at the last time c has no bound, and a moderate one gains enough.
        return Family(terms, 3).best.log_likelihood - KnownScale(terms, 0).top[1]
    # With c free, a Pareto law gains a great deal from a few lives that lie close together. So
    # small samples are discounted, and a tie at the first time is taken as failures before it.
    if not terms.windows.counts.size and terms.deaths[0] > 1:
        tie = terms.deaths * (terms.log_times == terms.log_times[0])
        window = Windows(np.array([-np.inf]), terms.log_times[:2].mean(keepdims=True), tie[:1])
        terms = Likelihood.merged(terms.log_times, terms.deaths - tie, terms.weights - tie, window)
    gain = Family(terms).best.log_likelihood - KnownScale(terms, 0).top[1]
    return gain * (1 - 1 / terms.failures)


@quiet
def _best_c(sample: Sample) -> Any:
    """The MLE of c at scale 1, or a huge c if the likelihood rises with it for ever."""
    if isinstance(sample, TimedSample) and is_timed(sample):
        with suppress(ValueError):
            return common_shape([sample])
    return np.exp(KnownScale(thinned(require_failure(sample.likelihood)), 0).top[0])


def _uniformity(terms: Likelihood, c: float, outliers: bool) -> float:
    """Kolmogorov's p-value for the exposure gathered by each failure, as a share of the last's.

    Failures come at the steady rate k per unit of exposure, so these shares are uniform.
    """
    log_times, deaths, weights = terms.log_times, terms.deaths, terms.weights
    if weights.size > _SCREEN_ROWS:
        ends = np.linspace(0, weights.size, _SCREEN_ROWS + 1).astype(int)
        log_times = log_times[(ends[:-1] + ends[1:]) // 2]
        deaths, weights = np.add.reduceat(deaths, ends[:-1]), np.add.reduceat(weights, ends[:-1])
    # On so few rows a loop takes a fraction of the time of NumPy's calls.
    rows = np.array([np.logaddexp(0, c * log_times), deaths, weights]).T.tolist()
    at_risk, ended, rank, failures = sum(row[2] for row in rows), 0.0, 0.0, []
    for hazard, dead, leaving in rows:
        if dead:
            failures.append((ended + at_risk * hazard, rank + 1, rank := rank + dead))
        at_risk, ended = at_risk - leaving, ended + leaving * hazard
    *earlier, (total, _, m) = failures[: len(failures) - outliers * (len(failures) // 4)]
    if not (earlier and total > 0):
        return float(m < 2)  # Failures at one time have no spacings, so a tie goes to the test.
    # Tied failures were rounded, so each tie takes whichever of its ranks fits best.
    n, rate = m - 1, (m - 1) / total
    gap = max(max(rate * t - last + 1, first - rate * t, 0) for t, first, last in earlier)
    bound = 2 * math.exp(-2 * gap**2 / n)
    return 2 * special.smirnov(int(n), gap / n) if n < 30 and bound < 0.3 else bound
