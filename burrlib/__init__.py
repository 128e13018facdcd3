"""Estimation for the Burr XII distribution: design x prior x target x loss."""

from . import datasets, stress_strength
from .bayes import JointPosterior, Posterior, posterior
from .designs import Censored, Complete, Progressive, Records
from .distribution import BurrXII
from .duration import duration_quantile
from .fitting.fit import Fit, mle
from .fitting.limits import Limit, NoMaximum, pareto_limit, weibull_limit
from .fitting.profiles import profile_likelihood
from .hyperpriors import e_bayes
from .losses import AbsoluteError, CompositeMlinex, Linex, LogError, Loss, Mlinex, SquaredError
from .outliers import contaminate
from .priors import JEFFREYS, Gamma, empirical_prior
from .quadrature_risk import exact_risk
from .quantities import Quantity
from .results import Interval, NoEstimate
from .risk import SimulatedRisk, simulated_risk
from .robust import LineFit, huber, least_squares
from .samples import Sample, Summary, TimedSample
from .schemes import scheme
from .unbiased import Unbiased, umvue

__all__ = [
    "JEFFREYS",
    "AbsoluteError",
    "BurrXII",
    "Censored",
    "Complete",
    "CompositeMlinex",
    "Fit",
    "Gamma",
    "Interval",
    "JointPosterior",
    "Limit",
    "LineFit",
    "Linex",
    "LogError",
    "Loss",
    "Mlinex",
    "NoEstimate",
    "NoMaximum",
    "Posterior",
    "Progressive",
    "Quantity",
    "Records",
    "Sample",
    "SimulatedRisk",
    "SquaredError",
    "Summary",
    "TimedSample",
    "contaminate",
    "Unbiased",
    "datasets",
    "duration_quantile",
    "e_bayes",
    "empirical_prior",
    "exact_risk",
    "huber",
    "least_squares",
    "mle",
    "pareto_limit",
    "posterior",
    "profile_likelihood",
    "scheme",
    "simulated_risk",
    "stress_strength",
    "umvue",
    "weibull_limit",
]
