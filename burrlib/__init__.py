"""Estimation for the Burr XII distribution: design x prior x target x loss."""

from . import datasets, stress_strength
from .bayes import JointPosterior, Posterior, posterior
from .distribution import BurrXII
from .fitting import Fit, mle
from .hyperpriors import e_bayes
from .limits import Limit, NoMaximum, pareto_limit, weibull_limit
from .losses import AbsoluteError, CompositeMlinex, Linex, LogError, Loss, Mlinex, SquaredError
from .outliers import contaminate
from .priors import JEFFREYS, Gamma, empirical_prior
from .profiles import profile_likelihood
from .quantities import Quantity
from .results import Interval, NoEstimate
from .risk import SimulatedRisk, simulated_risk
from .robust import LineFit, huber, least_squares
from .samples import Censored, Complete, Progressive, Records, Sample, Summary
from .schemes import scheme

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
    "contaminate",
    "datasets",
    "e_bayes",
    "empirical_prior",
    "huber",
    "least_squares",
    "mle",
    "pareto_limit",
    "posterior",
    "profile_likelihood",
    "scheme",
    "simulated_risk",
    "stress_strength",
    "weibull_limit",
]
