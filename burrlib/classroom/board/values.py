"""The value of an expression at a point, in high precision, with its sums and integrals done."""

import operator
import random
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

mp = mpmath.MPContext()
mp.dps = 24
TOLERANCE = 1e-12

_COUNTS = {"i", "j", "m", "n"}
_SIGNED = {"a", "q"}
_OPERATIONS: dict[type, Callable[..., Any]] = {
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: operator.pow,
    sp.exp: mp.exp,
    sp.log: mp.log,
    sp.cosh: mp.cosh,
    sp.sinh: mp.sinh,
    sp.gamma: mp.gamma,
    sp.polygamma: mp.psi,
    sp.factorial: mp.factorial,
    sp.beta: mp.beta,
    sp.lowergamma: lambda shape, x: mp.gammainc(shape, 0, x),
    sp.uppergamma: mp.gammainc,
    sp.erf: mp.erf,
    sp.Abs: abs,
    sp.sign: mp.sign,
    sp.Heaviside: lambda x, _: mp.mpf(x > 0),
    sp.Min: min,
    sp.Max: max,
    sp.And: lambda *conditions: all(conditions),
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
}
Values = Mapping[sp.Symbol, Any]


class NoValue(ArithmeticError):
    """An expression that has no finite value at a point, or none that can be trusted."""


class Point:
    """Seeded values for every letter. i, j, m and n are whole; a and q take either sign."""

    def __init__(self, seed: int, sign: int) -> None:
        self.seed, self.sign = seed, sign
        self._known: dict[Any, Any] = {}

    def letter(self, name: str) -> Any:
        draw = random.Random(f"{self.seed} {name}")
        if name in _COUNTS:
            return mp.mpf(draw.randint(1, 7))
        # Half the letters fall below 1, so that a condition such as p < 1 can be met.
        return mp.mpf(4 ** draw.uniform(-1, 1)) * (self.sign if name in _SIGNED else 1)

    def describe(self, *expressions: sp.Basic) -> str:
        names = sorted({s.name for expression in expressions for s in expression.free_symbols})
        return ", ".join(f"{name} = {float(self.letter(name)):.4g}" for name in names)

    def value(self, expression: sp.Basic, fixed: Values | None = None) -> Any:
        """A finite real number, or the truth of a condition."""
        letters = {s: self.letter(s.name) for s in expression.free_symbols} | dict(fixed or {})
        try:
            result = self._value(expression, letters)
        except (ZeroDivisionError, ValueError, TypeError) as error:
            raise NoValue(f"it has no real value ({error})") from error
        except mp.NoConvergence as error:
            raise NoValue("a series in it does not converge") from error
        if not isinstance(result, bool) and (mp.im(result) or not mp.isfinite(result)):
            raise NoValue(f"its value is {mp.nstr(result, 6)}")
        return result

    def _value(self, node: sp.Basic, letters: Values) -> Any:
        kind = type(node)
        if isinstance(node, sp.Symbol):
            return letters[node]
        if kind in _OPERATIONS:
            return _OPERATIONS[kind](*[self._value(part, letters) for part in node.args])
        if node.is_Rational:
            return mp.mpf(node.p) / node.q
        if node is sp.true or node is sp.false:
            return bool(node)
        if node in (sp.oo, -sp.oo):
            return mp.mpf(float(node))
        if node.is_Atom:
            return mp.convert(node.evalf(mp.dps))
        if kind is sp.Piecewise:
            chosen = next(value for value, when in node.args if self._value(when, letters))
            return self._value(chosen, letters)
        if isinstance(node, AppliedUndef):
            index = int(self._value(node.args[0], letters))
            return mp.fsum(self.letter(f"{node.name} {place}") for place in range(index + 1)) / 3
        if kind in (sp.Integral, sp.Sum, sp.Product, sp.Limit):
            key = (node, *(letters[s] for s in sorted(node.free_symbols, key=str)))
            if key not in self._known:
                self._known[key] = self._bound(node, letters)
            return self._known[key]
        raise NoValue(f"{kind.__name__} cannot be evaluated")

    def _bound(self, node: sp.Basic, letters: Values) -> Any:
        """An operator that binds a variable."""
        if isinstance(node, sp.Limit):
            body, variable, end = node.args[:3]
            with mp.workdps(5 * mp.dps):
                target, tiny = self._value(end, letters), mp.mpf(10) ** -60
                near = mp.sign(target) / tiny if mp.isinf(target) else target + tiny
                return mp.chop(self._value(body, {**letters, variable: near}), 1e-20)
        *inner, (variable, *ends) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        low, high = (self._value(end, letters) for end in ends)

        def at(part: sp.Basic) -> Callable[[Any], Any]:
            return lambda x: self._value(part, {**letters, variable: x})

        if isinstance(node, sp.Integral):
            corners = [
                corner
                for gap in _switches(body, variable, set(letters))
                for corner in _zeros(at(gap), min(low, high), max(low, high))
            ]
            return _integral(at(body), low, high, corners)
        if high == mp.inf and isinstance(node, sp.Sum):
            return _series(at(body), low)
        combine = mp.fsum if isinstance(node, sp.Sum) else mp.fprod
        return combine(at(body)(mp.mpf(index)) for index in range(int(low), int(high) + 1))


def _series(term: Callable[[Any], Any], first: Any) -> Any:
    """Add terms until they no longer count. Extrapolation is far slower, so it is a last resort."""
    total, idle = mp.zero, 0
    for index in range(120):
        size = term(first + index)
        total += size
        idle = idle + 1 if abs(size) < 1e-17 * abs(total) else 0
        if idle == 2:
            return total
    return mp.nsum(term, [first, mp.inf], strict=True)


def _switches(body: sp.Expr, variable: sp.Symbol, known: set[sp.Symbol]) -> Iterator[sp.Expr]:
    """The expressions at whose zeros an integrand jumps or has a corner."""
    gaps = [node.lhs - node.rhs for node in body.atoms(Relational)]
    gaps += [node.args[0] for node in body.atoms(sp.Abs, sp.sign, sp.Heaviside)]
    gaps += [node.args[0] - node.args[1] for node in body.atoms(sp.Min, sp.Max)]
    return (gap for gap in gaps if gap.free_symbols - (known - {variable}) == {variable})


def _zeros(function: Callable[[Any], Any], low: Any, high: Any) -> Iterator[Any]:
    grid = [x for power in range(-80, 300) if low < (x := mp.mpf(2) ** power) < high]
    grid = [low] * bool(low > 0) + grid + [high] * bool(high < mp.inf)
    for (left, below), (right, above) in pairwise((x, function(x) > 0) for x in grid):
        if below != above:
            for _ in range(mp.prec):
                middle = (left + right) / 2
                left, right = (middle, right) if (function(middle) > 0) == below else (left, middle)
            yield left


def _integral(function: Callable[[Any], Any], low: Any, high: Any, corners: list[Any]) -> Any:
    if low > high:
        return -_integral(function, high, low, corners)
    cuts = sorted({low, high, *(mp.mpf(x) for x in (-1, 0, 1, *corners) if low < x < high)})

    def piece(left: Any, right: Any) -> tuple[Any, Any]:
        # Fourth powers tame a pole at 0 and a slow tail, which would each cost half the digits.
        if mp.isinf(left) or mp.isinf(right):
            edge, power = left if mp.isinf(right) else right, -4
        elif left == 0:
            edge, power = right, 4
        else:
            return mp.quad(function, [left, right], error=True)

        def stretched(u: Any) -> Any:
            return function(edge * u**power) * abs(edge * power) * u ** (power - 1)

        return mp.quad(stretched, [0, 1], error=True)

    parts, errors = zip(*(piece(*ends) for ends in pairwise(cuts)), strict=True)
    if not mp.fsum(errors) <= TOLERANCE / 10 * mp.fsum(parts, absolute=True) < 1e12:
        raise NoValue("an integral in it does not converge")
    return mp.fsum(parts)
