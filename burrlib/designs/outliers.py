"""Put outliers into samples, to see how an estimator copes."""

import numpy as np

from .._numerics import Floats, column
from .._numerics import checks as check
from ..distribution import log_cumulative, log_life
from .named import Complete
from .needs import REQUIRED, stated_scale


def contaminate(
    sample: Complete,
    mechanism: str,
    share: float,
    factor: float,
    c: Floats | None = None,
    rng: check.Seed = None,
    scale: Floats = REQUIRED,
) -> Complete:
    """Turn units, chosen at random, into outliers. See :doc:`/book/e-bayes-robust`.

    Parameters
    ----------
    sample
        A complete sample, or a batch, in which each replication makes its own choice.
    mechanism
        ``"late"`` multiplies a time by ``factor``, and ``"early"`` divides it, as a wrong entry
        would. ``"strong"`` and ``"weak"`` do the same to ln(1 + (x/scale)^c), which gives the
        life of a unit whose hazard is ``factor`` times lower or higher.
    share
        The share of the units to change. A fractional count is rounded at random, so that the
        share is right on average: 5% of 30 units is one or two, equally often.
    factor
        The outliers' size, 1 or more.
    c, scale
        The known shape and scale, for ``"strong"`` and ``"weak"``.
    rng
        A seed or a generator.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.contaminate(bl.Complete([2, 2, 2, 2]), "late", share=0.25, factor=10, rng=1).times
    array([ 2.,  2.,  2., 20.])
    """
    check.instance("sample", sample, Complete, "Complete(times)")
    check.choice("mechanism", mechanism, ("late", "early", "strong", "weak"))
    share, factor = check.real("share", share), check.real("factor", factor)
    if not 0 <= share <= 1:
        raise ValueError(f"share is {share:g}, but it must lie between 0 and 1; write 5% as 0.05")
    if factor < 1:
        raise ValueError(
            f"factor is {factor:g}, but it must be 1 or more; 'early' and 'weak' divide by it"
        )
    log_times, n = sample.log_times, sample.failures
    shift = np.log(factor) if mechanism in ("late", "strong") else -np.log(factor)
    if mechanism in ("late", "early"):
        moved = log_times + shift
    elif c is None:
        raise ValueError(f"c is None, but mechanism {mechanism!r} acts on ln(1 + x^c); pass c")
    else:
        shape, origin = (
            column(check.positive("c", c)),
            np.log(column(check.positive("scale", stated_scale(scale, sample)))),
        )
        moved = log_life(log_cumulative(log_times, shape, shift, origin), shape, 0.0, origin)
    if not np.isfinite(moved).all():
        raise ValueError(f"factor is {factor:g}, which overflows even ln x; choose a smaller one")
    generator = check.generator(rng)
    turns = generator.permuted(np.broadcast_to(np.arange(n), moved.shape), axis=-1)
    chosen = turns + column(generator.random(moved.shape[:-1])) < share * n
    return sample.with_log_times(np.sort(np.where(chosen, moved, log_times)))
