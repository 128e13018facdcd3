"""A loss as a sum of terms in d times terms in k, and the expectations of the terms in k."""

import math

import sympy as sp

d, k, A, B = sp.symbols("d k A B", positive=True)

_MOST_TERMS = 60
_LONGEST_PRODUCT = 6


class Moment(sp.Function):
    """E[k^power exp(rate k) (ln k)^logs], under any posterior."""

    is_real, is_number = True, False

    @classmethod
    def eval(cls, *parts: sp.Expr) -> "Moment | None":
        """A moment has one spelling, however SymPy rearranges what surrounds it."""
        expanded = tuple(map(sp.expand, parts))
        return None if expanded == parts else cls(*expanded)

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[2].is_even or None

    def integrand(self) -> sp.Expr:
        power, rate, logs = self.args
        return k**power * sp.exp(rate * k) * sp.log(k) ** logs


def moments_in(expression: sp.Expr | None) -> list[Moment]:
    return [] if expression is None else sorted(expression.atoms(Moment), key=sp.default_sort_key)


def terms_of(expression: sp.Expr) -> list[sp.Expr] | None:
    """The terms once every bracket is multiplied out; None if there would be too many."""
    expression = expression.rewrite([sp.sinh, sp.cosh], sp.exp)
    if _count(expression) > _MOST_TERMS:
        return None
    # Expanding also multiplies out a denominator, which hides its factors.
    return [sp.factor_terms(term) for term in sp.Add.make_args(sp.expand(expression))]


def _count(expression: sp.Expr) -> float:
    counts = [_count(part) for part in expression.args]
    if max(counts, default=1) > _MOST_TERMS:
        return math.inf
    if expression.is_Pow and counts[0] > 1:
        power = int(min(abs(sp.expand(expression.exp).as_coeff_Add()[0]), _MOST_TERMS))
        return max(counts[0], math.comb(power + int(counts[0]) - 1, power))
    if isinstance(expression, sp.log):
        return counts[0] + len(sp.Mul.make_args(expression.args[0])) - 1
    return sum(counts) if expression.is_Add else math.prod(counts) if expression.is_Mul else 1


def expectation(loss: sp.Expr) -> sp.Expr | None:
    """The expected loss in moments, or None if some term is not a function of d times a moment."""
    terms = terms_of(loss)
    if terms is None:
        return None
    factors: dict[sp.Expr, sp.Expr] = {}
    for term in terms:
        in_d, in_k = term.as_independent(k, as_Add=False)
        if (moment := _moment(in_k)) is None:
            return None
        factors[moment] = factors.get(moment, 0) + in_d
    return None if _poles_cancel(factors) else sp.Add(*(f * m for m, f in factors.items()))


def _moment(in_k: sp.Expr) -> sp.Expr | None:
    if in_k == 1:
        return in_k
    power = rate = logs = sp.S.Zero
    for factor in sp.Mul.make_args(in_k):
        base, exponent = factor.as_base_exp()
        if base == k:
            power += exponent
        elif base == sp.log(k) and exponent.is_Integer and 0 < exponent <= 4:
            logs += exponent
        elif base.is_positive:
            rate += sp.log(base) * exponent / k
        else:
            return None
    parts = sp.Tuple(sp.expand(power), sp.expand(rate), logs)
    return None if parts.has(d, k) else Moment(*parts)


def _poles_cancel(factors: dict[sp.Expr, sp.Expr]) -> bool:
    """In (1 - exp(-k))/k, each term has a pole at k = 0 and the sum has none."""
    at_zero: dict[tuple[sp.Expr, ...], sp.Expr] = {}
    for moment, factor in factors.items():
        if moment != 1 and not moment.args[0].is_nonnegative:
            at_zero[moment.args[::2]] = at_zero.get(moment.args[::2], 0) + factor
    return 0 in at_zero.values()


class GammaPosterior:
    """The values of some moments under Gamma(A, B), and the condition that they are finite.

    All come from the gamma integral: that of k^(s-1) exp(-rk) is Gamma(s)/r^s, if s, r > 0.
    """

    def __init__(self, moments: list[Moment]) -> None:
        self._powers = [sp.S.Zero, *(moment.args[0] for moment in moments)]
        self._positive: dict[sp.Expr, sp.Symbol] = {}
        self._ratios = {one.args[1]: self._named(1 - one.args[1] / B) for one in moments}
        self._values = {moment: self._value(*moment.args) for moment in moments}
        self.condition = sp.And(
            *(sp.Gt(A, bound) for bound in _greatest([-power for power in self._powers])),
            *(sp.Gt(B, bound) for bound in _greatest([moment.args[1] for moment in moments])),
        )

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        return self.restored(self.masked(expression))

    def masked(self, expression: sp.Expr) -> sp.Expr:
        """With a positive symbol for each factor that the condition makes positive."""
        return expression.xreplace(self._values)

    def restored(self, expression: sp.Expr) -> sp.Expr:
        """With 1 + t/B or with (B + t)/B, whichever gives the shorter result."""
        over_B = {ratio: self._named(B - rate) / B for rate, ratio in self._ratios.items() if rate}
        forms = [expression, sp.factor_terms(sp.expand_log(expression.xreplace(over_B)))]
        plain = {name: one for one, name in self._positive.items()}
        return min((form.xreplace(plain) for form in forms), key=sp.count_ops)

    def _named(self, positive: sp.Expr) -> sp.Expr:
        if positive.is_Atom:
            return positive
        name = sp.Symbol(f"positive{len(self._positive)}", positive=True)
        return self._positive.setdefault(positive, name)

    def _value(self, power: sp.Expr, rate: sp.Expr, logs: sp.Expr) -> sp.Expr:
        s, ratio = sp.Dummy(positive=True), self._ratios[rate]
        plain = self._gamma(power) / self._gamma(sp.S.Zero) / B**power / ratio ** (A + power)
        # Each factor ln k is a derivative of the integral in s.
        with_logs = sp.S.One
        for _ in range(logs):
            with_logs = with_logs.diff(s) + with_logs * (sp.digamma(s) - sp.log(B * ratio))
        return plain * with_logs.xreplace({s: A + power})

    def _gamma(self, power: sp.Expr) -> sp.Expr:
        """Gamma(A + power), by Gamma(s + 1) = s Gamma(s) from the lowest one in reach."""
        gaps = [power - other for other in self._powers]
        gap = max(one for one in gaps if one.is_Integer and one <= _LONGEST_PRODUCT)
        if gap == 0:
            return self._named(sp.gamma(A + power))
        factors = [self._named(A + power - j - 1) for j in range(gap)]
        return sp.prod(factors) * self._gamma(power - gap)


def _greatest(bounds: list[sp.Expr]) -> set[sp.Expr]:
    """Those that may be above 0 and above all the others."""
    return {
        one
        for one in bounds
        if not one.is_nonpositive and not any((other - one).is_positive for other in bounds)
    }
