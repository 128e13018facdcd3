"""The root of the expected loss's derivative, with a proof that it is the global minimum.

The derivative is written as w(d) P(y), where w is positive, y = g(d) is strictly monotone, and P
is linear or quadratic. Then its sign is plain for every d > 0, which a root from ``solve`` would
not tell us. Nor can any step run for long, as ``solve`` and ``simplify`` can.
"""

from itertools import permutations
from typing import NamedTuple

import sympy as sp

from ...results import NoEstimate
from .moments import Moment, d, moments_in, terms_of


class Minimum(NamedTuple):
    """In moments, so it holds for any posterior under which all the ``needs`` are positive."""

    root: sp.Expr
    second_derivative: sp.Expr
    needs: list[sp.Expr]
    stable_root: sp.Expr
    """The root in a form that does not cancel in floating point."""


def no_minimum(reason: str) -> NoEstimate:
    return NoEstimate(f"the expected loss has no minimum: {reason}")


def minimum(expected: sp.Expr) -> Minimum | None:
    """None if no closed form is found; :class:`NoEstimate` if there is surely no minimum."""
    if expected.has(sp.Abs, sp.Min, sp.Max, sp.Piecewise):
        return None
    slope = expected.diff(d)
    for top, bottom in ((slope, sp.S.One), sp.together(slope).as_numer_denom()):
        parts = _by_factor_in_d(top) if bottom.is_positive else {}
        if len(parts) == 1 and next(iter(parts)).is_positive:
            raise no_minimum("its derivative in d never changes sign")
        for order in permutations(parts) if len(parts) in (2, 3) else ():
            w, g = order[0], sp.powsimp(order[1] / order[0])
            is_polynomial = len(order) == 2 or sp.powsimp(order[2] / order[1] / g) == 1
            coefficients = [parts[one] for one in order]
            if w.is_positive and is_polynomial and (found := _root(coefficients, g, w / bottom)):
                return found
    return None


def _by_factor_in_d(slope: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    parts: dict[sp.Expr, sp.Expr] = {}
    for term in terms_of(slope) or ():
        coefficient, in_d = term.as_independent(d, as_Add=False)
        parts[sp.powsimp(in_d)] = parts.get(sp.powsimp(in_d), 0) + coefficient
    # The slowest to grow comes first, so that y is d and not 1/d.
    order = sorted(parts, key=lambda one: (_degree(one), sp.default_sort_key(one)))
    return {one: parts[one] for one in order if parts[one] != 0}


def _degree(in_d: sp.Expr) -> sp.Expr:
    power = in_d.as_powers_dict().get(d, sp.S.Zero)
    return sp.S(power).xreplace(dict.fromkeys(sp.S(power).free_symbols, sp.S.One))


def _root(coefficients: list[sp.Expr], g: sp.Expr, w: sp.Expr) -> Minimum | None:
    direction, speed = sp.factor_terms(g.diff(d)).as_independent(d, as_Add=False)
    if not speed.is_positive:
        return None
    if len(coefficients) == 2:
        constant, steepness = coefficients
        y, rising = _tidy(-constant) / _tidy(steepness), sign_of(steepness * direction)
        stable = y
        if rising.is_negative:
            raise no_minimum("the only root of its derivative is a maximum")
    else:
        # With these signs, a quadratic has just one positive root, and rises through it.
        constant, middle, leading = coefficients
        if not all(one.is_positive for one in (g, direction, leading, -constant)):
            return None
        steepness, rising = sp.sqrt(middle**2 - 4 * leading * constant), sp.S.One
        y = sp.factor_terms((steepness - middle) / (2 * leading))
        middle /= 2 * sp.sqrt(-leading * constant)
        stable = sp.sqrt(-constant / leading) * sp.exp(-sp.asinh(middle))
    if not (stages := _undo(g, y)):
        return None
    if any(stage.is_nonpositive for stage in stages):
        raise no_minimum("its derivative has no root with d > 0")
    if len(coefficients) == 3:
        doubtful = [] if g.is_Pow and g.base == d or g == d else stages
    elif rising.has(Moment):
        doubtful = stages
    else:
        # Here y is a weighted mean of its values for a known k, so it is in range if they are.
        doubtful = [stage for stage in stages if not _for_known_k(stage).is_positive]
    needs = [need for need in (rising, *map(sign_of, doubtful)) if not need.is_positive]
    second_derivative = sp.powsimp(w * speed) * direction * sp.factor_terms(steepness)
    return Minimum(stages[-1], second_derivative, needs, _undo(g, stable)[-1])


def _tidy(total: sp.Expr) -> sp.Expr:
    return sp.factor_terms(sp.collect(total, moments_in(total)))


def _undo(g: sp.Expr, y: sp.Expr) -> list[sp.Expr]:
    """Solve g(d) = y from the outside in. It returns what must be positive, and the root last."""
    if g == d:
        return [y]
    constant, rest = g.as_independent(d, as_Add=g.is_Add)
    if rest != g:
        return _undo(rest, y - constant if g.is_Add else y / constant)
    if isinstance(g, sp.log):
        return _undo(g.args[0], sp.exp(y))
    base, exponent = g.as_base_exp()
    if exponent == 1 or not base.is_positive or (base.has(d) and exponent.has(d)):
        return []
    if base.has(d):
        inner = _undo(base, y ** (1 / exponent))
    else:
        inner = _undo(exponent, sp.log(y) / sp.log(base))
    return inner and [y, *inner]


def sign_of(expression: sp.Expr) -> sp.Expr:
    """The expression without its positive factors."""
    factors = sp.Mul.make_args(sp.factor_terms(expression))
    return sp.Mul(*(-1 if one.is_negative else one for one in factors if not one.is_positive))


def _for_known_k(expression: sp.Expr) -> sp.Expr:
    known = expression.replace(Moment, lambda *parts: Moment(*parts).integrand())
    return sp.factor_terms(sp.expand_log(sp.powsimp(known, deep=True)))
