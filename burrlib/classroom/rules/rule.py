"""From a loss as the reader types it to its Bayes estimate of k."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..._numerics import checks as check
from ..._numerics.growth import growth
from ...bayes.conjugate import GammaQuantity
from ...losses import Loss
from ...results import NoEstimate
from ..outputs.markup import Device
from ..questions import typed
from .loss import SolvedLoss, TypedLoss
from .minimum import Minimum, minimum, no_minimum, sign_of
from .moments import A, B, GammaPosterior, d, expectation, k, moments_in
from .steps import steps

_CONSTANTS = "a b c p q r s u v w c1 c2 d0 k0 alpha beta delta lambda omega tau"
_LARGEST_POWER = 1000
_TRIALS = ((8, 0.5), (30, 2), (8, 0.05), (30, 6), (8, 30), (200, 0.5), (1, 1000), (1, 0.001))
"""Shapes and means of gamma posteriors."""


@dataclass(frozen=True, repr=False)
class BayesRule:
    """What :func:`bayes_rule` returns. As a cell's last line, it shows its steps.

    Attributes
    ----------
    formula
        The loss as it was read, in d and k.
    expected_loss
        Its mean under the posterior Gamma(A, B): an integral, if that has no closed form.
    estimate
        The d at which that is least, or None if no closed form was found.
    condition
        On A and B, for the expected loss to be finite and to have that minimum. With no closed
        form it covers only the first, and may be None until every constant has a value.
    steps
        The derivation.
    """

    formula: sp.Expr
    expected_loss: sp.Expr
    estimate: sp.Expr | None
    condition: sp.Basic | None
    steps: Device
    _loss: Loss | None

    @property
    def loss(self) -> Loss:
        """A :class:`burrlib.Loss`, for any posterior and target, and for the risks."""
        if self._loss is None:
            names = _constants(self.formula)
            raise ValueError(
                f"the loss needs a value for {' and '.join(names)}, as in "
                f"bayes_rule(..., {', '.join(f'{name}=0.5' for name in names)})"
            )
        return self._loss

    def __repr__(self) -> str:
        return repr(self.steps)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return self.steps._repr_mimebundle_()


def bayes_rule(loss: str | sp.Expr, /, **values: float) -> BayesRule:
    """Derive the Bayes estimate of k under a loss, for the posterior Gamma(A, B).

    Parameters
    ----------
    loss
        The cost of the estimate d when the truth is k: plain text, LaTeX or a SymPy expression.
    **values
        For the loss's constants, such as ``p=2``. One that has no value stays in the results.

    Raises
    ------
    NoEstimate
        If the expected loss has no minimum, or is infinite, whatever A and B are.

    Examples
    --------
    >>> import burrlib.classroom as cr
    >>> rule = cr.bayes_rule("(1 - d/k)^2")
    >>> rule.estimate, rule.condition
    ((A - 2)/B, A > 2)
    """
    formula = _read(loss, values)
    if not formula.has(d):
        raise no_minimum("the loss does not depend on the estimate d")
    if not formula.has(k):
        raise ValueError("the loss does not depend on k, so its minimum is no estimate of k")
    numeric = None if _constants(formula) else TypedLoss(formula)
    expected = expectation(formula)
    found = minimum(expected) if expected is not None else None
    posterior = GammaPosterior(moments_in(expected))
    if expected is None:
        density = B**A * k ** (A - 1) * sp.exp(-B * k) / sp.gamma(A)
        mean = sp.Integral(formula * density, (k, 0, sp.oo))
        condition = numeric and _from_growth(numeric)
    else:
        mean, condition = posterior(expected), posterior.condition
    estimate = None
    if found:
        estimate, condition = _under_gamma(found, posterior)
        numeric = numeric and SolvedLoss(formula, expected, found)
    elif numeric:
        _require_a_minimum(numeric)
    shown = steps(formula, expected, found, estimate, condition)
    return BayesRule(formula, mean, estimate, condition, shown, numeric)


def _constants(formula: sp.Expr) -> list[str]:
    return sorted(one.name for one in formula.free_symbols - {d, k})


def _read(loss: str | sp.Expr, values: dict[str, float]) -> sp.Expr:
    if not isinstance(loss, str | sp.Expr):
        raise ValueError(f'loss must be a formula such as "(d - k)^2 / d"; got {loss!r}')
    if isinstance(loss, str) and (slash := re.search(r"/\s*((?:[\d.]+|[dk])[dk])\b", loss)):
        raise ValueError(f"/{slash[1]} can be read in two ways; write /({slash[1]}), or use *")
    own = [] if isinstance(loss, str) else [one.name.replace("_", "") for one in loss.free_symbols]
    letters = {"d": d, "k": k}
    for name in [*_CONSTANTS.split(), *sorted(own), *values]:
        if re.fullmatch(r"(?![AB]$)[A-Za-z][A-Za-z0-9]{0,11}", name):
            letters.setdefault(name, sp.Symbol(name, nonzero=True))
    try:
        formula = typed.read(loss, letters)
    except ValueError as error:
        raise ValueError(f"the loss cannot be read: {error}") from None
    if unused := [name for name in values if name not in _constants(formula)]:
        raise ValueError(f"{unused[0]} is given a value, but is not a constant of the loss")
    numbers = {letters[name]: _fraction(check.real(name, value)) for name, value in values.items()}
    formula = _substituted(formula, numbers)
    if formula.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ValueError("the loss is not a real number; look for a division by 0 or a bad root")
    if formula.has(sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Limit):
        raise ValueError("write the loss without an integral, a sum, a derivative or a limit")
    return formula


def _fraction(number: float, tolerance: float = 1e-15) -> sp.Rational:
    """0.1 is a tenth and 1/3 a third, so that the results are exact."""
    decimal = sp.Rational(repr(number))
    simple = decimal.limit_denominator(100)
    return simple if abs(simple - decimal) <= tolerance * abs(number) else decimal


def _substituted(node: sp.Expr, numbers: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """From the inside out, so that a huge power is refused before it is computed."""
    if not node.args:
        return numbers.get(node, node)
    parts = [_substituted(part, numbers) for part in node.args]
    grows = node.is_Pow or isinstance(node, sp.exp | sp.gamma | sp.factorial)
    if grows and parts[-1].is_comparable and abs(parts[-1]) > _LARGEST_POWER:
        raise ValueError(f"the loss has a power or a factorial above {_LARGEST_POWER}")
    node = node.func(*parts)
    if any(max(abs(one.p), one.q) > 1e300 for one in node.atoms(sp.Rational)):
        raise ValueError("the loss has a number with more than 300 digits")
    return node


def _under_gamma(found: Minimum, posterior: GammaPosterior) -> tuple[sp.Expr, sp.Basic]:
    needs = [posterior.restored(sign_of(posterior.masked(need))) > 0 for need in found.needs]
    if (condition := sp.And(posterior.condition, *needs)) == sp.false:
        raise no_minimum("its derivative has no root with d > 0 at which it turns upwards")
    root = sp.expand_log(sp.expand_power_base(posterior.masked(found.root)))
    return posterior.restored(sp.powsimp(sp.factor_terms(root), combine="exp")), condition


def _from_growth(loss: Loss) -> sp.Basic:
    """A gamma law has E k^-p for p < A, and E exp(tk) for t < B."""
    pole, _, rate = growth(loss.cost, 0.5)
    if np.inf in (pole, rate):
        raise NoEstimate(
            "the expected loss is infinite under every gamma posterior: the loss grows too fast "
            f"as k tends to {'0' if pole == np.inf else 'infinity'}"
        )
    return sp.And(sp.Gt(A, _fraction(pole, 3e-4)), sp.Gt(B, _fraction(rate, 3e-4)))


def _require_a_minimum(loss: Loss) -> None:
    """Refuse a loss that has no estimate under any of several posteriors, far apart."""
    pole, _, rate = growth(loss.cost, 0.5)
    errors = []
    for shape, mean in _TRIALS:
        try:
            GammaQuantity("k", shape + 2 * pole, np.log(shape / mean + 2 * rate)).estimate(loss)
            return
        except NoEstimate as error:
            errors.append(error)
    for estimate, truth in ((0.25, 0.5), (0.5, 0.25)):
        if np.isnan(loss(estimate, truth)):
            raise NoEstimate(f"the loss is not a real number at d = {estimate}, k = {truth}")
    raise errors[0]
