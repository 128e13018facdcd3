"""A Bayes rule's derivation, written as the board writes the book's own."""

import sympy as sp

from ..board.chain import THEN, Step
from ..board.writing import Result, Steps
from ..outputs.markup import Device
from ..outputs.text import latex
from .minimum import Minimum
from .moments import GammaPosterior, Moment, d, moments_in

_HAT = sp.Symbol(r"\hat k", positive=True)


def steps(
    loss: sp.Expr,
    expected: sp.Expr | None,
    found: Minimum | None,
    posterior: GammaPosterior,
    estimate: sp.Expr | None,
    condition: sp.Basic | None,
) -> Device:
    """``expected`` is in moments, and None where the loss does not split into such terms."""
    lines = [(f"L(d, k) = {latex(loss)}", "the loss of the estimate $d$")]
    if expected is None:
        integral = r"\int_0^\infty L(d, k)\, \frac{B^A k^{A - 1} e^{-Bk}}{\Gamma(A)}\,dk"
        lines.append((rf"\rho(d) = {integral}", "the posterior expected loss"))
    else:
        reason = "the posterior expected loss: expand, and take the mean of each term"
        lines.append((rf"\rho(d) = {_by_moment(expected)}", reason))
    if found and expected is not None:
        curvature = latex(found.second_derivative.xreplace({d: _HAT}))
        lines += [
            (rf"\rho'(d) = {_by_moment(expected.diff(d))}", "differentiate in $d$"),
            (rf"\hat k = {latex(found.root)}", r"solve $\rho'(d) = 0$, for any posterior"),
            (
                rf"\rho''(\hat k) = {curvature} > 0",
                "a minimum, and the global one, since there is no other root with $d > 0$"
                + "; this needs the condition below" * bool(found.needs),
            ),
        ]
    for moment in moments_in(expected):
        finite = _when(GammaPosterior([moment]).condition)
        reason = "the gamma integral" + f", which is finite if ${finite}$" * bool(finite)
        lines.append((f"{latex(moment)} = {latex(GammaPosterior([moment])(moment))}", reason))
    if estimate is None:
        right = r"\operatorname*{arg\,min}_{d > 0} \rho(d)"
        reason = "no closed form was found, so the minimum is found numerically"
    else:
        right, reason = latex(estimate), r"substitute the moments of $\text{Gamma}(A, B)$"
    lines.append((rf"\hat k = {right}", reason))
    box = Result(r"\hat k", "=", right, _when(condition), "derived")
    shown = Steps([Step(THEN, *line) for line in lines], box, [])
    # The proofreader takes it as a result of SymPy's, and not as one of the page's numbered boxes.
    statement = rf"{box.statement} \quad {box.when}"
    record = {"kind": "output", "text/latex": f"${statement}$", "lines": shown.plain.splitlines()}
    return Device(
        shown.html, shown.markdown, shown.plain + f"\nif {box.when}" * bool(box.when), record
    )


def _by_moment(expression: sp.Expr) -> str:
    """A term for each moment, with the moment last, as one writes it by hand."""
    factors: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(expression):
        factor, moment = term.as_independent(Moment, as_Add=False)
        factors[moment] = factors.get(moment, 0) + factor
    text = ""
    for moment in sorted(factors, key=sp.default_sort_key):
        factor = sp.powsimp(factors[moment])
        if moment == 1:
            text += latex(factor)
            continue
        sign, factor = ("-", -factor) if factor.could_extract_minus_sign() else ("+", factor)
        written = rf"\left({latex(factor)}\right)" if factor.is_Add else latex(factor)
        text += f" {sign} " + rf"{written}\," * (factor != 1) + f" {latex(moment)}"
    return text.removeprefix(" + ")


def _when(condition: sp.Basic | None) -> str:
    if condition is None or condition == sp.true:
        return ""
    return r",\; ".join(sorted(map(latex, sp.And.make_args(condition))))
