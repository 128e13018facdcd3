"""Large-sample standard errors, from the inverse of the observed information."""

import math

import numpy as np

from .._numerics import NEGLIGIBLE, Floats, as_floats, column
from ..designs.likelihood import Likelihood
from .candidates import Candidate
from .derivatives import Derivatives, evaluate


def relative_errors(
    likelihood: Likelihood, best: Candidate, estimated: tuple[str, ...]
) -> dict[str, Floats]:
    """The standard error of each estimate, divided by the estimate."""
    batch = likelihood.log_times.shape[:-1]
    replications = np.arange(math.prod(batch)).reshape(batch)
    # A Weibull law is Burr XII with a huge k, which is then held.
    far = NEGLIGIBLE * (np.asarray(best.law) == "Weibull")
    c = np.where(np.isinf(best.c), np.nan, best.c)
    laws = np.array(
        np.broadcast_arrays(replications, best.log_scale, -far, c, np.log(best.k) + far)
    )
    at = Derivatives(*evaluate(likelihood, laws.reshape(5, -1)))
    # With the origin at the scale, a step in a is a step of -1/c in ln scale.
    sc, sk, ss = -at.c * at.ac, -at.c * at.ak, at.c**2 * at.aa
    information = np.array([[at.cc, at.ck, sc], [at.ck, at.kk, sk], [sc, sk, ss]]).T
    names = ("c", "k", "scale")
    free = np.array([(name in estimated) & ((name != "k") | (at.a == 0)) for name in names]).T
    usable = free & np.isfinite(column(at.log_likelihood))
    information = np.where(usable[:, None] & usable[..., None], information, np.eye(3))
    variances = np.linalg.inv(information).diagonal(axis1=1, axis2=2)
    errors = np.sqrt(np.where(usable & (variances > 0), variances, np.nan)).T
    return {
        name: as_floats(errors[names.index(name)].reshape(laws.shape[1:])) for name in estimated
    }
