"""The words with which :func:`fit` reports its choice."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from .candidates import LAWS
from .diagnostics import Misfit
from .family import CLEAR_EVIDENCE

_FAR_TAIL, _FAR_HEAVIER = 0.999, 2
"""A rival's tail is far heavier if its life at this share is so many times as long."""


def report(fit: Any, in_question: list[str], misfit: Misfit | None) -> str:
    """The selected law, a line for each law that was in question, and remarks."""
    lines, fits = (
        [f"{fit.distribution}", f"{'':9}{'log-likelihood':>15}{'AIC':>10}"],
        fit.candidates,
    )
    for law in in_question:
        own = fits.get(law)
        figures = f" {own.log_likelihood:>14.3f} {own.aic:>9.2f}" if own else f"{'no maximum':>15}"
        lines.append(f"{law:9}{figures}")
    return "\n".join([*lines, *(textwrap.fill(remark, 76) for remark in _remarks(fit, misfit))])


def tally(laws: np.ndarray) -> str:
    """How many replications of a batch each law won."""
    wins = ", ".join(f"{np.sum(laws == law)} {law}" for law in LAWS)
    return f"Fit({wins}, {np.sum(laws == '')} missing)"


def _remarks(fit: Any, misfit: Misfit | None) -> Iterator[str]:
    if given := [name for name in ("c", "k", "scale") if name not in fit.estimated]:
        yield f"Held fixed: {', '.join(given)}."
    if misfit:
        yield (
            f"This law does not fit: up to the age {misfit.age:.4g} the data have "
            f"{misfit.seen:.0f} failures, where its hazard would give {misfit.expected:.0f}. Trust "
            "neither its estimates nor its intervals."
        )
    fits, own = fit.candidates, fit.log_likelihood
    highest = max(fits, key=lambda law: fits[law].log_likelihood)
    if highest != fit.law:
        yield f"{highest} has a higher likelihood."
    if highest == "Pareto" and 0 < fits[highest].log_likelihood - own <= CLEAR_EVIDENCE:
        yield f"It rules out early failures, so it must lead by {CLEAR_EVIDENCE:g} to count."
    if others := [law for law in fit.rivals if law != highest]:
        yield f"Nearly as good: {' and '.join(others)}."
    far = {law: float(fits[law].quantile(_FAR_TAIL)) for law in (fit.law, *fit.rivals)}
    heaviest = max(far, key=far.__getitem__)
    if far[heaviest] > _FAR_HEAVIER * far[fit.law]:
        theirs, ours = (float(f"{far[law]:.3g}") for law in (heaviest, fit.law))
        yield (
            f"{heaviest} has a far heavier tail: a {_FAR_TAIL:.1%} life of {theirs:g}, "
            f"against {ours:g}."
        )
    if fit.distribution.mean() == np.inf:
        yield "The fitted mean life is infinite; use a quantile."
