"""R = P(stress < strength), which is k1/(k1 + k2) for two Burr XII laws that share c.

See :doc:`/book/stress-strength`.
"""

from .approximation import lindley
from .classical import Fit, Umvue, mle, umvue
from .common_scale import CommonScaleFit
from .exact import Posterior, posterior
from .sampling import Chains, mcmc
from .unequal import BootstrapInterval, UnequalFit, reliability, unequal_mle

__all__ = [
    "BootstrapInterval",
    "Chains",
    "CommonScaleFit",
    "Fit",
    "Posterior",
    "Umvue",
    "UnequalFit",
    "lindley",
    "mcmc",
    "mle",
    "posterior",
    "reliability",
    "umvue",
    "unequal_mle",
]
