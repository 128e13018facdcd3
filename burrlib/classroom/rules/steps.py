"""A Bayes rule's derivation, written as the board writes the book's own."""

from typing import Any

import sympy as sp

from ..board.chain import THEN, Step
from ..board.writing import Result, Steps
from ..outputs.markup import Device
from ..outputs.text import _TextbookPrinter
from .minimum import Minimum
from .moments import GammaPosterior, Moment, d, k, moments_in

# SymPy writes factors in the order of their names, and the estimate belongs after the constants.
_D, _HAT = sp.symbols("z zz", positive=True)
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
        slope = _latex(sp.powsimp(expected.diff(d)).xreplace({d: _D}))
        lines += [
            (rf"\rho'(d) = {slope}", "differentiate in $d$"),
            (rf"\hat d = {_latex(sp.expand_log(found.root))}", r"solve $\rho'(d) = 0$"),
            (
                rf"\rho''(\hat d) = {second} > 0",
                "under the condition below, " * bool(found.needs)
                + "a minimum; it is the global one, since no other root has $d > 0$",
            ),
        ]
    for moment in moments_in(expected):
        alone = GammaPosterior([moment])
        finite = f", which is finite if ${when}$" if (when := _when(alone.condition)) else ""
        lines.append((f"{_latex(moment)} = {_latex(alone(moment))}", f"a gamma integral{finite}"))
    if estimate is None:
        right = r"\operatorname{argmin}_{d > 0}\, \rho(d)"
        reason = "no closed form was found, so the minimum is sought numerically"
        reason += ", once the constants have values" * bool(loss.free_symbols - {d, k})
    else:
        right, reason = _latex(estimate), r"substitute the moments of $\text{Gamma}(A, B)$"
    lines.append((rf"\hat d = {right}", reason))
    box = Result(r"\hat d", "=", right, _when(condition), "derived")
    shown = Steps([Step(THEN, *line) for line in lines], box, [])
    plain = shown.plain + f"\nif {box.when}" * bool(box.when)
    # The proofreader takes it as a result of SymPy's, and not as one of the page's numbered boxes.
    stated = r" \quad ".join([*(line for line, _ in lines), box.when])
    record = {"kind": "output", "text/latex": f"${stated}$"}
    return Device(shown.html, shown.markdown, plain, record)


class _Printer(_TextbookPrinter):
    """As one writes by hand: no sum starts with a minus sign, and factors share their root."""

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        terms = sorted(expr.as_ordered_terms(), key=lambda one: bool(one.is_Number and one < 0))
        terms.sort(key=lambda one: not one.has(sp.exp))
        plus = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return sorted(terms, key=lambda term: term != plus)

    def _print_Mul(self, expr: sp.Expr) -> str:
        roots: dict[sp.Expr, list[sp.Expr]] = {}
        for factor in expr.args:
            if factor.is_Pow and not factor.exp.is_Integer and not factor.base.has(d, k, _D, _HAT):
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
            written = rf"\left({written}\right)" if factor.is_Add else written
            return rf"{written}\, {self._print(moment)}"
        return super()._print_Mul(expr)

    def _print_log(self, log: sp.log, exp: str | None = None) -> str:
        inside = self._print(log.args[0])
        bare = log.args[0].is_Symbol or isinstance(log.args[0], Moment)
        text = rf"\ln {inside}" if bare else rf"\ln\left({inside}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _print_Moment(self, moment: Moment, exp: str | None = None) -> str:
        power, rate, logs = moment.args
        raised = "k" if power == 1 else f"k^{{{sp.latex(power, fold_short_frac=True)}}}"
        others = (sp.exp(rate * k), sp.log(k) ** logs)
        inside = [raised] * (power != 0) + [self._print(one) for one in others if one != 1]
        text = f"E[{' '.join(inside)}]"
        return text if exp is None else f"({text})^{{{exp}}}"


_latex = _Printer({"symbol_names": {_D: "d", _HAT: r"\hat d"}}).doprint


def _when(condition: sp.Basic | None) -> str:
    if condition is None or condition == sp.true:
        return ""
    return r",\; ".join(sorted(map(_latex, sp.And.make_args(condition))))
