"""The exact posterior."""

from dataclasses import dataclass, replace

from .._numerics import Floats
from ..bayes import conjugate
from ..bayes.marginal import Marginal
from ..bayes.mixed_targets import MixedK, Shape
from ..bayes.quantities import Quantity
from ..designs.needs import REQUIRED
from ..designs.samples import Sample
from ..priors import JEFFREYS, Gamma
from ..results import summary
from ._shared import check_priors, check_samples, in_units, known_scale
from .ratio import GammaRatio, MixedRatio


@dataclass(frozen=True, repr=False)
class Posterior:
    """The quantities ``R``, ``k1``, ``k2`` and, given a prior, ``c``. See :func:`posterior`."""

    R: Quantity
    k1: Quantity
    k2: Quantity
    c: Quantity | Floats

    def __repr__(self) -> str:
        low, high = self.R.interval(0.95)
        return summary("Posterior", median_R=self.R.median(), low_95=low, high_95=high)


def posterior(
    stress: Sample,
    strength: Sample,
    c: float | Gamma,
    priors: tuple[Gamma, Gamma] = (JEFFREYS, JEFFREYS),
    scale: float = REQUIRED,
) -> Posterior:
    """The posterior of R, by quadrature. See :doc:`/book/stress-posterior`.

    Parameters
    ----------
    stress, strength
        Samples of any design, or batches.
    c
        The common shape, or a :class:`~burrlib.Gamma` prior for it.
    priors
        The priors for k1 and k2. For empirical Bayes, pass
        ``empirical_prior(sample, c, "likelihood")`` for each sample.
    scale
        The common scale, which must be known.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
    >>> priors = bl.Gamma(4, 2), bl.Gamma(4, 2)
    >>> post = bl.stress_strength.posterior(x, y, c=bl.Gamma(3, 3), priors=priors, scale=1)
    >>> round(post.R.estimate(bl.Linex(1)), 6)
    0.357306
    """
    check_samples(stress, strength)
    priors, scale = check_priors(priors), known_scale(stress, strength, scale)
    if isinstance(c, Gamma):
        of_c = Marginal(in_units(stress, strength, scale), priors, c).require_proper()
        k1, k2 = MixedK("k1", of_c), MixedK("k2", of_c, which=1)
        return Posterior(MixedRatio("R", of_c), k1, k2, Shape("c", of_c))
    one = conjugate.posterior(stress, c, priors[0], scale)
    two = conjugate.posterior(strength, c, priors[1], scale)
    share = GammaRatio("R", one.shape, two.shape, one.log_rate - two.log_rate)
    return Posterior(share, replace(one.k, name="k1"), replace(two.k, name="k2"), one.c)
