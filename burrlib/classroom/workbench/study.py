"""What the workbench computes: an estimator's formula, its value by three routes, and its risk."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..._numerics import Array, Floats
from ...bayes.posteriors import posterior
from ...designs.named import Progressive
from ...designs.samples import Sample, Summary
from ...distribution import BurrXII
from ...fitting.maximum_likelihood import mle
from ...priors import Gamma
from ...risk.exact import exact_risk
from ..checks.brute_force import minimise_loss
from ..rules.moments import A, B, d, k
from ..rules.rule import BayesRule, bayes_rule

g, w = sp.symbols("g w", positive=True)
TARGETS = {"k": k, "hazard": g * k, "reliability": sp.exp(-w * k)}
_rules = lru_cache(256)(bayes_rule)


def rule_of(loss: str) -> BayesRule:
    """The rule for k, under a loss whose constants are all numbers."""
    rule = _rules(loss)
    if letters := sorted(one.name for one in rule.formula.free_symbols - {d, k}):
        raise ValueError(f"a loss has only d and k in it; put a number in place of {letters[0]}")
    return rule


@lru_cache(256)
def derived(loss: str, target: str) -> tuple[sp.Expr | None, sp.Basic | None]:
    """The estimate of a target and its condition, in A, B, g and w."""
    # bayes_rule lets a constant have either sign, so g and w go in as exp(u).
    u = sp.Symbol("u", real=True)
    in_k = TARGETS[target].xreplace(dict.fromkeys((g, w), sp.exp(u)))
    rule = _rules(rule_of(loss).formula.subs(k, in_k))

    def restored(result: Any) -> Any:
        if result is None:
            return None
        letter = g if target == "hazard" else w
        return result.subs(dict.fromkeys(result.free_symbols - {A, B}, sp.log(letter)))

    return restored(rule.estimate), restored(rule.condition)


def censored(times: Array, removals: Sequence[int]) -> Progressive:
    """What a scheme sees of these lifetimes, if its units and withdrawals are picked at random."""
    units = len(removals) + sum(removals)
    if units > len(times):
        raise ValueError(f"the scheme needs {units} units, and the data have {len(times)}")
    working, failures = np.random.default_rng(0).permutation(times)[:units].tolist(), []
    for count in removals:
        failures.append(min(working))
        working.remove(failures[-1])
        del working[:count]
    return Progressive(failures, removals)


class Risks(NamedTuple):
    """One estimator's risk at each true k. If NaN, ``missing`` is "undefined" or "not known"."""

    values: Array
    missing: str = ""


@dataclass(frozen=True)
class Study:
    """A prior and a target, with c and the scale known. A loss is its text, and None is the MLE."""

    c: float
    scale: float
    age: float
    prior: tuple[float, float]
    target: str

    def of(self, law: Any) -> Any:
        """The target, from a posterior or a fit."""
        return law.k if self.target == "k" else getattr(law, self.target)(self.age)

    def truth(self, true_k: float) -> float:
        law = BurrXII(self.c, true_k, self.scale)
        values = {"k": true_k, "hazard": law.hazard(self.age), "reliability": law.sf(self.age)}
        return float(values[self.target])

    def letters(self, sample: Sample) -> dict[sp.Symbol, float]:
        """The numbers that go into a formula."""
        law, (shape, rate) = BurrXII(self.c, 1, self.scale), self.prior
        exposure = sample.exposure(self.c, self.scale)
        values = (
            shape + sample.failures,
            rate + exposure,
            law.hazard(self.age),
            -law.logsf(self.age),
        )
        return dict(zip((A, B, g, w), map(float, values), strict=True))

    def estimate(self, sample: Sample, loss: str | None) -> Floats:
        if loss is None:
            return self.of(mle(sample, self.c, scale=self.scale))
        post = posterior(sample, self.c, Gamma(*self.prior), scale=self.scale)
        return self.of(post).estimate(rule_of(loss).loss)

    def routes(self, sample: Sample, loss: str) -> dict[str, float]:
        """The estimate by each route that can find it."""
        library, letters = float(self.estimate(sample, loss)), self.letters(sample)
        formula, _ = derived(loss, self.target)
        found = {} if formula is None else {"SymPy": float(formula.evalf(30, subs=letters))}
        found["burrlib"] = library
        with suppress(ValueError):
            found["brute force"] = _searched(loss, self.target, *letters.values())
        return found

    def risks(
        self, failures: int, rules: Sequence[str | None], loss: str, true_ks: Sequence[float]
    ) -> list[Risks]:
        """For each rule, under one loss. The exposure is Gamma(m, k), so the design must fix m."""
        return [_risks(self, failures, rule, loss, tuple(true_ks)) for rule in rules]


@lru_cache(1024)
def _risks(study: Study, m: int, rule: str | None, loss: str, true_ks: tuple[float, ...]) -> Risks:
    def estimator(sample: Summary) -> Floats:
        return _estimates(study, m, np.asarray(sample.exposure()).tobytes(), rule)

    cost, nothing = rule_of(loss).loss, np.full(len(true_ks), np.nan)
    try:
        return Risks(np.array([exact_risk(estimator, m, k, cost, study.truth(k)) for k in true_ks]))
    except ValueError:
        # A search can fail at an extreme T. Only the condition shows that no estimate exists.
        condition = derived(rule, study.target)[1] if rule else None
        at_least = study.letters(Summary(m, 1e-9))
        fails = condition is not None and condition.subs(at_least) == sp.false
        return Risks(nothing, "undefined" if fails else "not known")


@lru_cache(512)
def _estimates(study: Study, m: int, exposures: bytes, rule: str | None) -> Floats:
    """Every loss scores a rule at the same exposures."""
    return study.estimate(Summary(m, np.frombuffer(exposures)), rule)


def _searched(loss: str, target: str, shape: float, rate: float, *clock: float) -> float:
    """Straight from the loss and the posterior's kernel, with no formula for a moment."""
    mean = shape / rate

    def density(at: float) -> float:
        return math.exp((shape - 1) * math.log(at / mean) - rate * (at - mean))

    cost = sp.lambdify((d, k), rule_of(loss).formula, ["scipy", "numpy"])
    value = sp.lambdify(k, TARGETS[target].subs(dict(zip((g, w), clock, strict=True))), "numpy")
    return minimise_loss(density, cost, value, upper=1e4 * mean)
