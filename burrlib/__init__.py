"""Estimation for the Burr XII distribution: design x prior x target x loss."""

from . import datasets, stress_strength
from .bayes.counts import FailureCount
from .bayes.e_bayes import e_bayes
from .bayes.posteriors import Posterior, posterior
from .bayes.quantities import Quantity
from .designs.duration import duration_quantile
from .designs.named import Censored, Complete, Progressive, Records
from .designs.outliers import contaminate
from .designs.rounding import found_at, rounded
from .designs.rows import Inspected, LowerRecords, Rows
from .designs.samples import Sample, Summary, TimedSample
from .designs.schemes import scheme
from .distribution import BurrXII, Law
from .files.reading import Reading, from_scipy, read
from .fitting.maximum_likelihood import NoMaximum, fit, mle, pareto_limit, weibull_limit
from .fitting.pivot import exact_c_interval
from .fitting.profiles import profile_likelihood
from .fitting.result import Fit
from .fitting.robust import LineFit, huber, least_squares
from .fitting.unbiased import Unbiased, umvue
from .limit_laws import Pareto, Weibull
from .losses import AbsoluteError, CompositeMlinex, Linex, LogError, Loss, Mlinex, SquaredError
from .planning import Plan, best_scheme, information
from .priors import JEFFREYS, Gamma, LogUniform, empirical_prior
from .results import Interval, NoEstimate
from .risk.exact import exact_risk
from .risk.simulated import SimulatedRisk, simulated_risk

__all__ = [
    "JEFFREYS",
    "AbsoluteError",
    "BurrXII",
    "Censored",
    "Complete",
    "CompositeMlinex",
    "FailureCount",
    "Fit",
    "Gamma",
    "Inspected",
    "Interval",
    "Law",
    "LineFit",
    "Linex",
    "LogError",
    "LogUniform",
    "Loss",
    "LowerRecords",
    "Mlinex",
    "NoEstimate",
    "NoMaximum",
    "Pareto",
    "Plan",
    "Posterior",
    "Progressive",
    "Quantity",
    "Reading",
    "Records",
    "Rows",
    "Sample",
    "SimulatedRisk",
    "SquaredError",
    "Summary",
    "TimedSample",
    "Unbiased",
    "Weibull",
    "best_scheme",
    "contaminate",
    "datasets",
    "duration_quantile",
    "e_bayes",
    "empirical_prior",
    "exact_c_interval",
    "exact_risk",
    "fit",
    "found_at",
    "from_scipy",
    "huber",
    "information",
    "least_squares",
    "mle",
    "pareto_limit",
    "posterior",
    "profile_likelihood",
    "read",
    "rounded",
    "scheme",
    "simulated_risk",
    "stress_strength",
    "umvue",
    "weibull_limit",
]
