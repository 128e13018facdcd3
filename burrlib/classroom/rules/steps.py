"""A Bayes rule's derivation, written as the board writes the book's own."""

from typing import Any

import sympy as sp

from ..board.chain import THEN, Step
from ..board.writing import Result, Steps
from ..outputs.markup import Device
from ..outputs.text import _TextbookPrinter
from .minimum import Minimum
from .moments import GammaPosterior, Moment, d, k, moments_in

_HAT = sp.Symbol(r"\hat k", positive=True)
_INTEGRAL = r"\int_0^\infty L(d, k)\, \frac{B^A k^{A - 1} e^{-Bk}}{\Gamma(A)}\,dk"


def steps(
    loss: sp.Expr,
    expected: sp.Expr | None,
    found: Minimum | None,
    estimate: sp.Expr | None,
    condition: sp.Basic | None,
) -> Device:
    """``expected`` is in moments, and None where the loss does not split into such terms."""
    lines = [(f"L(d, k) = {_latex(loss)}", "the loss, if the estimate is $d$")]
    if expected is None:
        lines.append((rf"\rho(d) = {_INTEGRAL}", "the posterior expected loss"))
    else:
        reason = "the posterior expected loss: expand, and take the mean of each term"
        lines.append((rf"\rho(d) = {_latex(expected)}", reason))
    if found and expected is not None:
        second = _latex(found.second_derivative.xreplace({d: _HAT}))
        lines += [
            (rf"\rho'(d) = {_latex(sp.powsimp(expected.diff(d)))}", "differentiate in $d$"),
            (rf"\hat k = {_latex(sp.expand_log(found.root))}", r"solve $\rho'(d) = 0$"),
            (
                rf"\rho''(\hat k) = {second} > 0",
                "under the condition below, " * bool(found.needs)
                + "a minimum; it is the global one, since no other root has $d > 0$",
            ),
        ]
    for moment in moments_in(expected):
        alone = GammaPosterior([moment])
        finite = f", which is finite if ${when}$" if (when := _when(alone.condition)) else ""
        lines.append((f"{_latex(moment)} = {_latex(alone(moment))}", f"a gamma integral{finite}"))
    if estimate is None:
        right = r"\arg\min_{d > 0}\, \rho(d)"
        reason = "no closed form was found, so the minimum is sought numerically"
    else:
        right, reason = _latex(estimate), r"substitute the moments of $\text{Gamma}(A, B)$"
    lines.append((rf"\hat k = {right}", reason))
    box = Result(r"\hat k", "=", right, _when(condition), "derived")
    shown = Steps([Step(THEN, *line) for line in lines], box, [])
    plain = shown.plain + f"\nif {box.when}" * bool(box.when)
    # The proofreader takes it as a result of SymPy's, and not as one of the page's numbered boxes.
    stated = r" \quad ".join([*(line for line, _ in lines), box.when])
    return Device(
        shown.html, shown.markdown, plain, {"kind": "output", "text/latex": f"${stated}$"}
    )


class _Printer(_TextbookPrinter):
    """As one writes by hand: no sum starts with a minus sign, and factors share their root."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        terms = sorted(expr.as_ordered_terms(), key=lambda term: not term.has(sp.exp))
        plus = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return sorted(terms, key=lambda term: term != plus)

    def _print_Mul(self, expr: sp.Expr) -> str:
        roots: dict[sp.Expr, list[sp.Expr]] = {}
        for factor in expr.args:
            if factor.is_Pow and not factor.exp.is_Integer and not factor.base.has(d, k):
                sign = -1 if factor.exp.could_extract_minus_sign() else 1
                roots.setdefault(sign * factor.exp, []).append(factor)
        for power, factors in roots.items():
            if len(factors) > 1:
                base = sp.Mul(*(one.base ** (one.exp / power) for one in factors))
                shared = sp.Pow(sp.UnevaluatedExpr(base), power)
                return self._print(sp.Mul(shared, *(f for f in expr.args if f not in factors)))
        factor, moment = expr.as_independent(Moment, as_Add=False)
        if isinstance(moment, Moment) and abs(factor) != 1:
            written = self._print(factor)
            return (
                rf"\left({written}\right)" * factor.is_Add
                + written * (not factor.is_Add)
                + rf"\, {self._print(moment)}"
            )
        return super()._print_Mul(expr)

    def _print_Moment(self, moment: Moment, exp: str | None = None) -> str:
        power, rate, logs = moment.args
        inside = [
            ("k" if power == 1 else f"k^{{{sp.latex(power, fold_short_frac=True)}}}")
            * (power != 0),
            self._print(sp.exp(rate * k)) * (rate != 0),
            (r"\ln k" if logs == 1 else rf"(\ln k)^{logs}") * (logs != 0),
        ]
        text = f"E[{' '.join(filter(None, inside))}]"
        return text if exp is None else f"({text})^{{{exp}}}"


_latex = _Printer({"ln_notation": True}).doprint


def _when(condition: sp.Basic | None) -> str:
    if condition is None or condition == sp.true:
        return ""
    return r",\; ".join(sorted(map(_latex, sp.And.make_args(condition))))
