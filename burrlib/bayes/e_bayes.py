"""E-Bayes: the Bayes estimate of k, averaged over a family of gamma priors."""

import numpy as np
from scipy import special

from .._numerics import NEGLIGIBLE, Array, Floats, column, log_softplus, quiet, softplus
from .._numerics import checks as check
from ..designs.needs import REQUIRED, stated_scale, statistics
from ..designs.samples import Sample
from ..losses import SQUARED_ERROR, Linex, Loss, SquaredError
from ..results import value_or_missing

# Ten Gauss points on a panel this wide in ln B reach double precision.
_PANEL_WIDTH = 2.0
_NODES, _WEIGHTS = special.roots_sh_legendre(10)


def e_bayes(
    sample: Sample,
    c: Floats,
    loss: Loss = SQUARED_ERROR,
    power: int = 0,
    upper: float = 1,
    scale: Floats = REQUIRED,
) -> Floats:
    """Average the Bayes estimate of k over the priors Gamma(s, b). See :doc:`/book/e-bayes`.

    The shape s is uniform on (0, 1). The rate b has a density proportional to ``b**power``
    on (0, ``upper``).

    Parameters
    ----------
    sample
        Any design, or a batch.
    c, scale
        The known shape and scale.
    loss
        :class:`SquaredError` or :class:`Linex`. Every prior in the family must have a Bayes
        estimate, so LINEX needs a >= -T, where T is the exposure.
    power
        0, 1 or 2.
    upper
        The largest rate.

    Examples
    --------
    >>> import burrlib as bl
    >>> fluid = bl.datasets.insulating_fluid(34)
    >>> round(bl.e_bayes(fluid, c=2, loss=bl.Linex(1), power=0, upper=1, scale=1), 6)
    0.260535
    """
    check.instance("loss", loss, Loss, "SquaredError() or Linex(1)")
    if type(loss) not in (SquaredError, Linex):
        raise ValueError(
            f"loss is {loss!r}, but e_bayes takes SquaredError() or Linex(a); "
            "under one prior, posterior(sample, c, prior).k.estimate(loss) takes any loss"
        )
    a = loss.a if isinstance(loss, Linex) else 0.0
    check.choice("power", check.count("power", power, minimum=0), (0, 1, 2))
    upper = check.one_positive("upper", upper)
    m, exposure = statistics(sample, c, stated_scale(scale, sample))
    # ln(1 + a/B)/a keeps its value when a < 0 becomes -a and B becomes B + a.
    lowest = np.asarray(exposure + min(a, 0.0))
    return value_or_missing(
        (m + 0.5) * _average_over_rates(lowest, abs(a), power, upper),
        lowest >= 0,
        lambda: (
            f"a is {a:.12g}, and the priors with a rate below {-lowest:g} have no Bayes estimate: "
            f"LINEX needs a >= {-exposure:.12g}"
        ),
    )


def _average_over_rates(lowest: Array, a: float, power: int, upper: float) -> Array:
    """The mean of ln(1 + a/B)/a for B = lowest + b and a >= 0; at a = 0, that of 1/B.

    The closed forms cancel. In ln B the integrand is positive and smooth, however near B comes to
    0, so Gauss's rule keeps every digit.
    """
    # On LINEX's bound ln B has no lower end, but the first sliver of rates adds nothing.
    with quiet():
        log_lowest = np.where(
            lowest > 0, np.log(lowest), np.log(min(a or upper, upper)) - NEGLIGIBLE
        )
    span = column(softplus(np.log(upper) - log_lowest))
    stretch = special.exprel(-span)
    panels = 1 + int(span.max(initial=0) / _PANEL_WIDTH)
    total = np.zeros(lowest.shape)
    for panel in range(panels):
        x = (panel + _NODES) / panels  # ln B = ln lowest + x span
        terms = np.ones_like(span * x)
        if power:
            b_over_upper = np.exp(span * (x - 1)) * x * special.exprel(-span * x) / stretch
            terms *= (power + 1) * b_over_upper**power
        if a:
            log_ratio = np.log(a) - column(log_lowest) - span * x
            terms *= np.exp(log_softplus(log_ratio) - log_ratio)
        total += terms @ _WEIGHTS / panels
    return total / (stretch[..., 0] * (lowest + upper))
