"""The exact posterior."""

from dataclasses import dataclass, replace

from .._numerics import Floats
from ..bayes import conjugate, functions
from ..bayes.gamma_mixtures import mixture_of_k
from ..bayes.grid import Grid
from ..bayes.mixture import Mixture
from ..bayes.quantities import Quantity
from ..designs.needs import REQUIRED, likelihood_of
from ..designs.samples import Sample
from ..priors import JEFFREYS, Gamma
from ..results import summary
from ._shared import check_priors, check_samples, known_scale
from .ratio import gamma_ratio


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
        likelihoods = likelihood_of(stress), likelihood_of(strength)
        grid = Grid(likelihoods, priors, c, scale).require_proper()
        R, of_c = (
            Mixture("R", grid, gamma_ratio, high=1),
            functions.Function("c", grid, functions.log_c),
        )
        return Posterior(R, mixture_of_k("k1", grid, 0), mixture_of_k("k2", grid, 1), of_c)
    known = conjugate.update((stress, strength), c, priors, scale)
    k1, k2 = replace(known.ks[0], name="k1"), replace(known.ks[1], name="k2")
    return Posterior(gamma_ratio(known), k1, k2, known.c)
