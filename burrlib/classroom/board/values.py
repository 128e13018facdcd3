"""The value of an expression at a point, in high precision, with its sums and integrals done."""

import operator
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

mp = mpmath.MPContext()
mp.dps = 24
TOLERANCE, ROUGH = 1e-12, 1e-6
_ROUGH_DIGITS = 7

_COUNTS = {"i", "j", "m", "n", "J"}
_SIGNED = {"a", "q"}
_PROBABILITIES = {"R", r"\hat R"}


def _added(*terms: Any) -> Any:
    """What is left when the terms cancel is rounding error, and would pass for a value."""
    total = mp.fsum(terms)
    return total if not total or mp.mag(total) > max(map(mp.mag, terms)) - mp.prec + 8 else mp.zero


def _tame(function: Callable[..., Any], bits: int) -> Callable[..., Any]:
    """mpmath never overflows, and would work for ever on a tower of powers."""

    def guarded(*arguments: Any) -> Any:
        if mp.mag(arguments[-1]) > bits and mp.isfinite(arguments[-1]):
            raise NoValue("a number in it is too large")
        return function(*arguments)

    return guarded


def _exp(x: Any) -> Any:
    if mp.mag(x) <= 20_000 or x == mp.inf:
        return mp.exp(x)
    if x < 0:
        return mp.zero
    raise NoValue("a number in it is too large")


_OPERATIONS: dict[type, Callable[..., Any]] = {
    sp.Add: _added,
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: _tame(operator.pow, 4000),
    sp.exp: _exp,
    sp.log: mp.log,
    sp.cosh: _tame(mp.cosh, 4000),
    sp.sinh: _tame(mp.sinh, 4000),
    sp.gamma: _tame(mp.gamma, 4000),
    sp.polygamma: mp.psi,
    sp.factorial: _tame(mp.factorial, 4000),
    sp.beta: mp.beta,
    sp.binomial: mp.binomial,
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


class TooLong(NoValue):
    """An evaluation that has used up its effort."""


class Effort:
    """Counts operations and not seconds, so that a verdict is the same on every machine."""

    def __init__(self, operations: float = float("inf")) -> None:
        self.left = operations

    def spend(self) -> None:
        self.left -= 1
        if self.left < 0:
            raise TooLong("it takes too long to evaluate")


def is_nested(expression: sp.Basic) -> bool:
    """Whether it has an integral that must be done again at each point of another."""
    return any(
        len(outer.limits) > 1
        or any(outer.variables[0] in one.free_symbols for one in outer.function.atoms(sp.Integral))
        for outer in expression.atoms(sp.Integral)
    )


class Point:
    """Seeded values for every letter. i, j, m, n and J are whole; a and q take either sign."""

    def __init__(self, seed: int, sign: int, rough: bool = False) -> None:
        self.seed, self.sign, self.effort = seed, sign, Effort()
        self.rough = rough
        """Whether integrals are found to half the digits, which is far quicker if they nest."""
        self._known: dict[Any, Any] = {}

    def letter(self, name: str) -> Any:
        if name not in self._known:
            self._known[name] = self._drawn(name)
        return self._known[name]

    def _drawn(self, name: str) -> Any:
        draw = random.Random(f"{self.seed} {name}")
        if name in _COUNTS:
            return mp.mpf(draw.randint(1, 7))
        # Half the letters fall below 1, so that a condition such as p < 1 can be met.
        value = 4 ** draw.uniform(-1, 1)
        value = value / (1 + value) if name in _PROBABILITIES else value
        # Few digits, so that a reader can check the values with a calculator.
        return mp.mpf(round(1000 * value)) / 1000 * (self.sign if name in _SIGNED else 1)

    def term(self, name: str, index: int) -> Any:
        if index > 1000:
            raise NoValue("an index in it is too large")
        if (name, index) not in self._known:
            steps = (self.letter(f"{name} {place}") for place in range(index + 1))
            self._known[name, index] = mp.nint(1000 * mp.fsum(steps) / 3) / 1000
        return self._known[name, index]

    def values(self, *expressions: sp.Basic) -> dict[str, Any]:
        """Of each letter in them, and of each term of a sequence that has a plain number."""
        letters = {s.name for expression in expressions for s in expression.free_symbols}
        found = {name: self.letter(name) for name in letters}
        for term in set().union(*(expression.atoms(AppliedUndef) for expression in expressions)):
            if term.args[0].is_Integer and term.name != "O":
                found[f"{term.name}_{{{term.args[0]}}}"] = self.term(term.name, int(term.args[0]))
        return dict(sorted(found.items()))

    def describe(self, *expressions: sp.Basic) -> str:
        return ", ".join(f"{name} = {float(x):g}" for name, x in self.values(*expressions).items())

    def value(self, expression: sp.Basic, fixed: Values | None = None) -> Any:
        """A finite real number, or the truth of a condition."""
        letters = {s: self.letter(s.name) for s in expression.free_symbols} | dict(fixed or {})
        try:
            result = self._value(expression, letters)
        except (ZeroDivisionError, OverflowError, ValueError, TypeError) as error:
            raise NoValue("it has no real value") from error
        except mp.NoConvergence as error:
            raise NoValue("a series in it does not converge") from error
        if not isinstance(result, bool) and (mp.im(result) or not mp.isfinite(result)):
            raise NoValue("it has no finite real value")
        return result

    def _value(self, node: sp.Basic, letters: Values) -> Any:
        kind = type(node)
        self.effort.spend()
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
            return self.term(node.name, _whole(self._value(node.args[0], letters), "an index"))
        if kind is sp.Derivative or kind is sp.Subs:
            return self._slope(node, letters)
        if kind in (sp.Integral, sp.Sum, sp.Product, sp.Limit):
            key = (node, *(letters[s] for s in sorted(node.free_symbols, key=str)))
            if key not in self._known:
                self._known[key] = self._bound(node, letters)
            return self._known[key]
        raise NoValue(f"it needs {kind.__name__}, which cannot be evaluated")

    def _slope(self, node: sp.Derivative | sp.Subs, letters: Values) -> Any:
        """A derivative that SymPy could not take, by a central difference."""
        if isinstance(node, sp.Subs):
            at = (self._value(one, letters) for one in node.point)
            return self._value(node.expr, {**letters, **dict(zip(node.variables, at, strict=True))})
        if node.derivative_count > 1 or not (variable := node.variables[0]).is_Symbol:
            raise NoValue("a derivative in it cannot be evaluated")
        step = mp.mpf(10) ** -8
        moved = ({**letters, variable: letters[variable] + side * step} for side in (1, -1))
        return operator.sub(*(self._value(node.expr, one) for one in moved)) / (2 * step)

    def _limit(self, node: sp.Limit, letters: Values) -> Any:
        """The value very near the end, if it has stopped moving there."""
        body, variable, end, side = node.args
        series = [
            one
            for one in body.atoms(sp.Sum, sp.Product)
            if sp.Tuple(*one.limits).has(sp.oo, variable)
        ]
        if any(one.has(variable) for one in [*body.atoms(sp.Integral), *series]):
            raise NoValue("a limit of an integral or a series cannot be evaluated")
        for one in body.atoms(sp.Integral):
            if one.free_symbols <= set(letters):
                self._value(one, letters)  # Now, since it would be very slow with so many digits.
        target = self._value(end, letters)
        with mp.workdps(700):
            near = [
                mp.sign(target) / tiny if mp.isinf(target) else target + int(f"{side}1") * tiny
                for tiny in (mp.mpf(10) ** -100, mp.mpf(10) ** -200)
            ]
            one, other = (self._value(body, {**letters, variable: x}) for x in near)
        if not abs(one - other) <= 1e-15 * max(abs(other), 1):
            raise NoValue("a limit in it is infinite, or is reached too slowly")
        return mp.chop(other, 1e-20)

    def _bound(self, node: sp.Basic, letters: Values) -> Any:
        """An operator that binds a variable."""
        if isinstance(node, sp.Limit):
            return self._limit(node, letters)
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
            constant, body = body.as_independent(variable, as_Add=False)
            with mp.workdps(_ROUGH_DIGITS if self.rough else mp.dps):
                found = _integral(at(body), low, high, corners, ROUGH if self.rough else TOLERANCE)
            return self._value(constant, letters) * found
        if high == mp.inf and isinstance(node, sp.Sum):
            return _series(at(body), low)
        combine = mp.fsum if isinstance(node, sp.Sum) else mp.fprod
        indices = range(_whole(low, "the end of a sum"), _whole(high, "the end of a sum") + 1)
        return combine(at(body)(mp.mpf(index)) for index in indices)


def _whole(value: Any, what: str) -> int:
    if not (mp.isint(value) and abs(value) < 1e9):
        raise NoValue(f"{what} in it is too large, or is not a whole number")
    return int(value)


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


def _integral(
    function: Callable[[Any], Any], low: Any, high: Any, corners: list[Any], tolerance: float
) -> Any:
    """The second try is for a very large or small value; the third for a pole or a slow tail."""
    if low > high:
        return -_integral(function, high, low, corners, tolerance)
    cuts = sorted({low, high, *(mp.mpf(x) for x in (-1, 0, 1, *corners) if low < x < high)})
    size = mp.one
    for power in (4, 4, 24):
        with suppress(ZeroDivisionError):
            found = [_piece(function, *ends, power, size) for ends in _pieces(cuts, power)]
            total, error = (mp.fsum(one[side] for one in found) for side in (0, 1))
            # quad reports no error above 1, so a vast total may hide any.
            if error <= tolerance / 10 * (whole := mp.fsum(abs(one[0]) for one in found)) < 1e-3:
                return total * size
            if tolerance == ROUGH and mp.mag(whole * size) < -3000:  # An inner integral's far tail.
                return total * size
            size *= whole if mp.isfinite(whole) else 1
    raise NoValue("an integral in it diverges, or converges too slowly to be evaluated")


def _pieces(cuts: list[Any], power: int) -> Iterator[tuple[Any, Any]]:
    """Each runs from an end at which trouble may lie. On the last try, that is every end."""
    for left, right in pairwise(cuts):
        if mp.isinf(right) and power == 4:
            yield right, left
        elif power == 4:
            yield left, right
        else:
            middle = 2 * left if mp.isinf(right) else 2 * right if mp.isinf(left) else None
            middle = middle or (left + right) / 2
            yield from ((left, middle), (right, middle))


def _piece(function: Callable[[Any], Any], end: Any, other: Any, power: int, size: Any) -> Any:
    """A power of the variable tames a pole and a slow tail, which would cost half the digits."""
    if power == 4 and end and not mp.isinf(end):
        return mp.quad(lambda x: function(x) / size, [end, other], error=True)

    def stretched(u: Any) -> Any:
        if mp.isinf(end):
            return function(other / u**power) * abs(other) * power / u ** (power + 1) / size
        step = (other - end) * u**power
        # So near an end, the variable needs more digits to be told from it.
        with mp.extraprec(max(0, -mp.mag(step)) if end else 0):
            return function(end + step) * abs(step) * power / u / size

    return mp.quad(stretched, [0, 1], error=True, maxdegree=None if power == 4 else 8)
