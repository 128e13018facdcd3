"""Makes one of burrlib's estimators wrong by a tenth of a percent."""

import dataclasses

import burrlib as bl
from burrlib import stress_strength as ss
from burrlib.bayes.forecasts import FutureFailure
from burrlib.fitting.candidates import Candidate

FACTOR = 1.001
LOSSES = ("CompositeMlinex", "Mlinex", "LogError", "Linex", "AbsoluteError", "SquaredError")

# Each call, as a page writes it, and where its answers come out: (owner, name, *fields).
# The more special come first.
ESTIMATORS = {
    "ss.lindley": [(ss, "lindley")],
    "ss.mcmc": [(ss.sampling.Draws, "estimate"), (ss, "mcmc", "trace")],
    "ss.umvue": [(ss, "umvue", "R")],
    "bl.best_scheme": [(bl, "best_scheme", "variance")],
    "bl.information": [(bl, "information")],
    ".failures_within": [(bl.FailureCount, "estimate")],
    ".withdrawn": [(FutureFailure, "_ppf")],
    ".future_failure": [(FutureFailure, "_ppf")],
    "bl.exact_c_interval": [(bl, "exact_c_interval", "low", "high")],
    "ss.posterior": [(bl.Quantity, "estimate")],
    "ss.mle": [(ss.Fit, "R"), (ss.Fit, "k1"), (ss.classical, "fit_common_scale", "R")],
    "bl.huber": [(bl, "huber", "k")],
    "bl.least_squares": [(bl, "least_squares", "k")],
    "bl.e_bayes": [(bl, "e_bayes")],
    **{f"bl.{loss}": [(getattr(bl, loss), "bayes_rule")] for loss in LOSSES},
    "bl.empirical_prior": [(bl, "empirical_prior", "shape", "rate")],
    "bl.umvue": [(bl.Unbiased, "k"), (bl.Unbiased, "reliability")],
    "bl.fit": [(bl.Fit, "reliability")],
    "bl.mle": [(bl, "mle", "_best")],
    ".estimate": [(bl.Quantity, "estimate")],
}


def _spoilt(answer, fields=()):
    if isinstance(answer, dict):
        return {name: _spoilt(one) for name, one in answer.items()}
    if isinstance(answer, Candidate):
        return answer._replace(c=FACTOR * answer.c, k=FACTOR * answer.k)
    if not fields:
        return FACTOR * answer
    wrong = {field: _spoilt(getattr(answer, field)) for field in fields}
    if isinstance(answer, tuple):
        return answer._replace(**wrong)
    return dataclasses.replace(answer, **wrong)


def _spoil(owner, name, *fields):
    sound = getattr(owner, name)
    call = sound.fget if isinstance(sound, property) else sound

    def faulty(*arguments, **options):
        return _spoilt(call(*arguments, **options), fields)

    setattr(owner, name, property(faulty) if isinstance(sound, property) else faulty)


def plant(estimator):
    for place in ESTIMATORS[estimator]:
        _spoil(*place)
