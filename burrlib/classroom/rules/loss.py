"""A typed loss as a :class:`burrlib.Loss`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from ..._numerics import Array, Floats, quiet
from ...bayes.conjugate import GammaQuantity
from ...losses import Loss, Summaries
from ...results import NoEstimate, value_or_missing
from .minimum import Minimum
from .moments import Moment, d, k, moments_in, terms_of

_MODULES = ["scipy", "numpy"]


class TypedLoss(Loss):
    """A loss with no closed form for its rule, which is then the search that every loss has."""

    def __init__(self, loss: sp.Expr) -> None:
        self._loss = loss
        self._cost = sp.lambdify((d, k), _stable(loss), [{"log_cosh": _log_cosh}, *_MODULES])

    def __repr__(self) -> str:
        return f"Loss({self._loss})"

    @quiet()
    def cost(self, estimate: Array, truth: Array) -> Array:
        return np.asarray(
            np.real_if_close(self._cost(*np.broadcast_arrays(estimate, truth))), float
        )

    @quiet()
    def _log_of_huge(self, estimate: Array, truth: float) -> Floats:
        """That of its largest term, if the loss is a sum of powers and exponentials."""
        terms = terms_of(self._loss) or [self._loss]
        logs = [sp.expand_log(sp.log(abs(term))) for term in terms]
        values = sp.lambdify((d, k), logs, _MODULES)(estimate, np.asarray(truth))
        largest = np.max(np.broadcast_arrays(estimate, *values)[1:], axis=0)
        return np.where(largest > 700, largest, np.inf)


class SolvedLoss(TypedLoss):
    """Its rule is a formula in moments, wherever the posterior supplies them."""

    def __init__(self, loss: sp.Expr, expected: sp.Expr, found: Minimum) -> None:
        super().__init__(loss)
        # In the moments' logarithms, which mostly cancel before they can overflow.
        names: dict[tuple[float, ...], sp.Symbol] = {}

        def name(*key: sp.Expr) -> sp.Symbol:
            return names.setdefault(tuple(map(float, key)), sp.Dummy(real=True))

        def in_logs(power: sp.Expr, rate: sp.Expr, logs: sp.Expr) -> sp.Expr:
            size = sp.exp(name(power, rate, 0)) if power or rate else 1
            return size * (name(power, rate, logs) if logs else 1)

        formulas = sp.Tuple(found.stable_root, *found.needs).replace(Moment, in_logs)
        self._used = list(names)
        self._formulas = {
            module: sp.lambdify(list(names.values()), formulas.args, module)
            for module in ("scipy", "mpmath")
        }
        every = [(float(one.args[0]), float(one.args[1]), 0.0) for one in moments_in(expected)]
        self._others = [key for key in every if any(key) and key not in names]

    def bayes_rule(self, quantity: Summaries) -> Floats:
        is_gamma = isinstance(quantity, GammaQuantity)
        if all(key[2] < 2 and (is_gamma or np.count_nonzero(key) == 1) for key in self._used):
            values = [_summary(quantity, *key) for key in self._used]
            # The other moments do not move the minimum, but the expected loss must be finite.
            # Where one of them is not, the search knows whether an estimate is still defined.
            with suppress(*() if is_gamma else [NoEstimate]):
                bounded = not is_gamma and np.all(quantity.ppf(1) < 1e30)
                others = [key for key in self._others if key[0] < 0 or not bounded]
                rest = sum(_summary(quantity, *key) for key in others)
                exists = ~np.isnan(sum(values or [quantity.median()]))
                if is_gamma or not np.any(exists & np.isnan(rest)):
                    return self._formula(values, exists & ~np.isnan(rest))
        return super().bayes_rule(quantity)

    def _formula(self, values: list[Floats], exists: Any) -> Floats:
        with quiet():
            results = self._formulas["scipy"](*map(np.asarray, values))
        table = np.array(np.broadcast_arrays(*results, exists)[:-1], dtype=float)
        for place in map(tuple, np.argwhere(exists & ~np.isfinite(table).all(axis=0))):
            with suppress(TypeError, ZeroDivisionError):  # There is no real root.
                given = (mpmath.mpf(float(np.asarray(value)[place])) for value in values)
                table[:, *place] = [float(one) for one in self._formulas["mpmath"](*given)]
        reason = "the expected loss has no minimum at a positive estimate, under this posterior"
        exists = exists & (table[1:] > 0).all(axis=0) & ~np.isnan(table[0])
        return value_or_missing(table[0], exists, lambda: reason)


def _summary(quantity: Summaries, power: float, rate: float, logs: float) -> Floats:
    """ln E[V^power exp(rate V)]; with ``logs``, the mean of ln V under that weight."""
    if np.count_nonzero([power, rate, logs]) == 1:
        if rate:
            return rate * quantity.exponential_mean(rate)
        return (power or 1) * quantity.log_power_mean(power)
    if not isinstance(quantity, GammaQuantity):
        raise NoEstimate("only a gamma posterior supplies this moment")
    # Under such a weight a gamma law is gamma again, with another shape and rate.
    tilt = rate * quantity.exponential_mean(rate)
    tilted = replace(quantity, log_rate=quantity.log_rate - tilt / quantity.shape)
    size = tilt + power * tilted.log_power_mean(power)
    if logs and tilted.shape + power > 0:
        return replace(tilted, shape=tilted.shape + power).log_power_mean(0)
    return size


def _stable(loss: sp.Expr) -> sp.Expr:
    """The same loss in functions that keep their digits near d = k, and do not overflow."""

    def rewritten(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.log) and isinstance(node.args[0], sp.cosh):
            return sp.Function("log_cosh")(node.args[0].args[0])
        if isinstance(node, sp.log) and node.args[0].as_coeff_Add()[0] == 1:
            return log1p(node.args[0] - 1)
        if node.is_Add:
            constant = node.as_coeff_Add()[0]
            for factor, term in (one.as_coeff_Mul() for one in node.args):
                if isinstance(term, sp.exp) and factor == -constant:
                    return node + factor * (expm1(term.exp) + 1 - term)
        return node

    return sp.bottom_up(loss, rewritten)


def _log_cosh(x: Array) -> Array:
    return np.where(abs(x) < 20, np.log1p(2 * np.sinh(x / 2) ** 2), abs(x) - np.log(2))
