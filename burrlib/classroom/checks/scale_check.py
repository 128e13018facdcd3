"""Tells a reader, under a lesson's settings, when their data reject the scale set there."""

from collections.abc import Sequence

import numpy as np
from IPython.display import display
from scipy import special

from ..._numerics import Array, column
from ..._numerics import checks as check
from ..._numerics.solvers import global_maximum
from ...designs.likelihood import Likelihood
from ...designs.needs import likelihood_of
from ...designs.samples import Sample
from ...designs.thinning import thinned
from ...fitting.subfamilies import KnownScale
from ..outputs.text import Shown

_SIZE = 0.01
_ROUND = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8])
_NEAR_THE_MAXIMUM = 0.5


def check_scale(*samples: Sample, c: float | None, scale: float) -> None:
    """Say so if a likelihood-ratio test rejects the scale, and name a round value that fits.

    The samples share the scale and c, which is None if it is unknown. Each has its own k.
    Passing the test is no evidence for a scale, so then nothing is shown.
    """
    scale = check.one_positive("scale", scale)
    likelihoods = [thinned(likelihood_of(sample)) for sample in samples if sample.failures]
    if not likelihoods:
        return
    log_times = np.concatenate([one.log_times for one in likelihoods])
    decades = np.arange(log_times.min() // np.log(10) - 2, log_times.max() // np.log(10) + 4)
    scales = np.append(np.outer(10**decades, _ROUND), scale)
    profile = _profile(likelihoods, c, np.log(scales), log_times.std())
    fall = np.nanmax(profile) - profile
    if not special.chdtrc(1, 2 * fall[-1]) < _SIZE:
        return
    # The profile may rise for ever, towards the Weibull limit, where k is huge.
    fitting = scales[fall < _NEAR_THE_MAXIMUM]
    better = fitting[np.argmin(abs(np.log(fitting) - np.median(log_times)))]
    held = "" if c is None else f", with c = {c:g}"
    note = (
        f"**Your data reject `scale = {scale:g}`**{held} (likelihood-ratio test at the "
        f"{_SIZE:.0%} level). Every estimate below assumes that scale, and may be far off. "
        f"Try `scale = {better:g}` in the settings, and run them again."
    )
    display(Shown("text/markdown", f"> {note}", note.replace("**", "").replace("`", "")))


def _profile(
    likelihoods: Sequence[Likelihood], c: float | None, log_scales: Array, spread: float
) -> Array:
    def total(log_c: Array, which: np.ndarray | slice = slice(None)) -> Array:
        return np.sum([KnownScale(one, log_scales[which]).profile(log_c) for one in likelihoods], 0)

    if c is not None:
        return total(np.log(check.one_positive("c", c)))
    # c stays moderate for the spread of ln x: a huge one lets any few lives reject any scale.
    log_shapes = np.linspace(np.log(0.05), np.log(5 / np.clip(spread, 1e-3, 0.5)), 24)
    return global_maximum(total, log_shapes, total(column(log_shapes)), tolerance=1e-4)[1]
