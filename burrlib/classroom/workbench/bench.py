"""The workbench's controls, its picture, and the report under the picture."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
import sympy as sp

from ..._numerics import Array, quiet
from ..._numerics import checks as check
from ...designs.named import Complete, Progressive
from ...designs.samples import Sample
from ...designs.schemes import scheme
from ...priors import Gamma
from ...results import NoEstimate
from ..explorers.controls import Choice, OpenChoice, Scheme
from ..explorers.explorer import Explorer
from ..explorers.frames import Frame, Line, Panel
from ..outputs.breaks import breakable
from ..outputs.markup import inline_html
from ..outputs.text import Table, latex, literal, number, table
from ..rules.moments import A, B, k
from .study import TARGETS, Risks, Study, censored, derived, rule_of

_DRAWN, _TABULATED = 2.0 ** (np.arange(-4, 5) / 2), np.array([0.5, 1, 2])
"""Multiples of the true k."""
_LETTERS = {"k": "k", "hazard": "h", "reliability": "R"}
_CLOCK = {"w": "the clock reads", "g": "the clock's derivative is"}
_WHY = {
    "undefined": "some values of $T$ give no estimate, so the risk is undefined",
    "not known": "the risk could not be computed at extreme values of $T$, so simulate it",
}
_AGREEMENT = 1e-5
_MLE, _TYPED = "MLE", "your loss"


class _Found(NamedTuple):
    """One setting's results. ``name`` is the chosen rule's, among the keys of ``risks``."""

    study: Study
    sample: Sample
    loss: str
    name: str
    true_ks: Array
    risks: dict[str, Risks]
    table: Table


class Workbench(Explorer):
    """An estimator's formula, its three-way check and its exact risk. Make it a cell's last line.

    The reader chooses a design, a prior, a target and a loss. Where Python runs, they may type a
    loss, and also a scheme if one of the designs is a complete sample for it to censor.

    Parameters
    ----------
    designs
        Samples, by name. A scheme stands for what it would see of the first ``Complete`` one, with
        seeded withdrawals.
    priors
        Gamma priors, by name.
    losses
        Texts in d and k for :func:`bayes_rule`, by name. The target takes the place of k.
    c, scale
        The known shape and scale.
    age
        For the hazard and the reliability.
    true_k
        The middle of the values of k at which the risk is found.

    Examples
    --------
    >>> import burrlib as bl
    >>> import burrlib.classroom as cr
    >>> bench = cr.Workbench(
    ...     {"complete": bl.Complete([0.5, 1, 2, 4, 8])},
    ...     {"Jeffreys": bl.JEFFREYS},
    ...     {"precautionary": "(d - k)^2 / d"},
    ...     c=2, scale=1, age=1, true_k=1,
    ... )
    >>> bench.results(loss="(d - k)^2")
    | Estimator | Estimate | Risk, $k = 0.5$ | Risk, $k = 1$ | Risk, $k = 2$ |
    | :-- | --: | --: | --: | --: |
    | MLE | 0.5245 | 0.1458 | 0.5833 | 2.333 |
    | precautionary | 0.5745 | 0.1903 | 0.7614 | 3.046 |
    | your loss | 0.5245 | 0.1458 | 0.5833 | 2.333 |
    """

    draws_ahead = False  # A list need not keep up with the hand, as a slider must.
    _controls_must_move = False  # Two designs with one m have one risk.

    def __init__(
        self,
        designs: Mapping[str, Sample | str | Sequence[int]],
        priors: Mapping[str, Gamma],
        losses: Mapping[str, str],
        *,
        c: float,
        scale: float,
        age: float,
        true_k: float,
    ) -> None:
        for prior in priors.values():
            check.instance("each prior", prior, Gamma, "Gamma(1, 2) or JEFFREYS")
        if _MLE in losses or _TYPED in losses:
            raise ValueError(f"the table has rows {_MLE!r} and {_TYPED!r}; rename your loss")
        self._whole = next((one for one in designs.values() if isinstance(one, Complete)), None)
        self._designs = {
            name: one if isinstance(one, Sample) else self._censored(one)
            for name, one in designs.items()
        }
        self._priors, self._losses = dict(priors), dict(losses)
        self._known = [check.one_positive(*one) for one in dict(c=c, scale=scale, age=age).items()]
        self._true_k = check.one_positive("true_k", true_k)
        design = Choice("Design", designs)
        if self._whole:
            design = OpenChoice("Design", designs, prompt="Or a scheme", example="2, 0*3, 4")
        super().__init__(
            self._frame,
            alt="The exact risk of each estimator under the chosen loss, as a multiple of the "
            "MLE's, against the true k.",
            design=design,
            prior=Choice("Prior", priors),
            target=Choice("Target", TARGETS),
            loss=OpenChoice("Loss", losses, prompt="Or a loss", example="k (d - k)^2 / d"),
        )

    def results(self, **choices: str) -> Table:
        """The table of estimates and risks, with ``latex()`` and ``csv()``.

        Name any of ``design``, ``prior``, ``target`` and ``loss``; the others stay as they start.
        A scheme may stand for a design, and a formula for a loss.
        """
        for name in choices:
            check.choice("a choice", name, tuple(self.controls))
        return self._find(**self._start | choices).table

    def _censored(self, removals: str | Sequence[int]) -> Progressive:
        if not self._whole:
            raise ValueError("a scheme needs a Complete sample among the designs, to censor")
        return censored(self._whole.times, scheme(removals).tolist())

    def _sample(self, design: str) -> tuple[str, Sample]:
        if design in self._designs or not re.search(r"\d", design):
            check.choice("design", design, tuple(self._designs))
            return design, self._designs[design]
        sample = self._censored(design)
        return f"scheme {Scheme.write(sample.removals.tolist())}", sample

    def _find(self, design: str, prior: str, target: str, loss: str) -> _Found:
        check.choice("prior", prior, tuple(self._priors))
        check.choice("target", target, tuple(TARGETS))
        design, sample = self._sample(design)
        belief, (c, scale, age) = self._priors[prior], self._known
        study = Study(c, scale, age, (belief.shape, float(belief.rate)), target)
        name = loss if loss in self._losses else _TYPED
        loss = self._losses.get(loss, loss)
        priced = _typeset(loss, target)
        rules: dict[str, str | None] = {_MLE: None, **self._losses, name: loss}

        def estimate(rule: str | None) -> float:
            try:
                return float(study.estimate(sample, rule))
            except NoEstimate:
                return math.nan

        header, risks = ["Estimator", "Estimate"], {}
        rows = [[one, estimate(rule)] for one, rule in rules.items()]
        # With no closed form, each k costs a search at hundreds of exposures.
        multiples = _TABULATED if rule_of(loss).estimate is None else _DRAWN
        ks, listed = self._true_k * multiples, np.isin(multiples, _TABULATED)
        if sample.fixed_failures:
            found = study.risks(sample.failures, [*rules.values()], loss, ks.tolist())
            risks = dict(zip(rules, found, strict=True))
            header += [f"Risk, $k = {one:g}$" for one in ks[listed]]
            rows = [[*row, *one.values[listed]] for row, one in zip(rows, found, strict=True)]
        about = "$k$" if target == "k" else f"the {target} at {age:g}"
        caption = (
            f"Estimates of {about}"
            + f", and exact risks under the loss ${priced}$" * bool(risks)
            + f". Design: {design}, with $m = {sample.failures}$. Prior: {prior}. "
            f"Known: $c = {c:g}$, and the scale {scale:g}."
        )
        return _Found(study, sample, loss, name, ks, risks, table(header, rows, caption=caption))

    def _frame(self, **choices: str) -> Frame:
        found = self._find(**choices)
        try:
            routes = found.study.routes(found.sample, found.loss)
            said = f"The estimate is {number(routes['burrlib'])}."
            if not _agree(routes):
                said += " No other route confirms it."
            checked = _verdict(routes)
        except NoEstimate as error:
            said, checked = "No estimate exists here.", f"There is no estimate: {error}."
        file = "-".join(re.findall("[a-z0-9]+", " ".join(choices.values()).lower()))[:80]
        report = [
            *_formula(found),
            f"<p><strong>Check.</strong> {inline_html(literal(checked))}</p>",
            *_tabulated(found),
            "<p>Save the table as ",
            *_link("LaTeX", f"{file}.tex", "application/x-tex", found.table.latex()),
            " or ",
            *_link("CSV", f"{file}.csv", "text/csv", found.table.csv()),
            ".</p>",
        ]
        readout = f"{said} {self._compared(found)}"
        return Frame(self._panel(found), readout=readout, report=report)

    def _compared(self, found: _Found) -> str:
        if not found.risks:
            return "The design does not fix m, so there is no exact risk to draw."
        own, rival = (_in_words(found.risks[one]) for one in (found.name, _MLE))
        return f"At k = {self._true_k:g} its risk is {own}, and the MLE's is {rival}."

    @quiet()
    def _panel(self, found: _Found) -> Panel:
        """Ratios, since the risks themselves rise with k far more than they differ."""
        finite = {n: one.values for n, one in found.risks.items() if np.isfinite(one.values).any()}
        base = next((name for name in (_MLE, found.name, *finite) if name in finite), _MLE)
        looks = {_MLE: ("MLE", "blue"), found.name: ("chosen rule", "red")}
        ks, marks = found.true_ks, []
        for name in sorted(finite, key=lambda one: one in looks):
            ratio = np.where(np.isfinite(finite[name]), finite[name] / finite[base], np.nan)
            label, color = looks.get(name, ("other rules", "grey"))
            marks.append(Line(ks, ratio, label, color=color, dashed=name == _MLE))
        y = f"risk ÷ risk of {looks[base][0] if base in looks else base}"
        low, high = self._true_k * _DRAWN[[0, -1]]
        return Panel(marks, x="true k", y=y, xlim=(low, high), ylim=(0, 2), xlog=True)


def _in_words(risks: Risks) -> str:
    risk = risks.values[len(risks.values) // 2]
    return risks.missing or ("infinite" if risk == math.inf else number(risk))


def _agree(routes: dict[str, float]) -> bool:
    low, high = np.min([*routes.values()]), np.max([*routes.values()])
    return len(routes) > 1 and math.isclose(low, high, rel_tol=_AGREEMENT)


def _verdict(routes: dict[str, float]) -> str:
    listed = ", ".join(f"{route} {number(value, 6)}" for route, value in routes.items())
    if len(routes) < 2:
        return f"{listed}. No other route finds it, so it is not checked."
    if _agree(routes):
        return f"{listed}. The {len(routes)} routes agree."
    return f"{listed}. The routes disagree, so do not rely on this estimate."


def _typeset(loss: str, target: str) -> str:
    """With the target's own letter. In braces it sorts after d, which keeps d - R in that order."""
    letter = _LETTERS[target]
    return latex(rule_of(loss).formula.subs(k, sp.Symbol(f"{{{letter}}}")))


def _formula(found: _Found) -> Iterator[str]:
    target, letters = found.study.target, found.study.letters(found.sample)
    letter = _LETTERS[target]
    loss = _typeset(found.loss, target)
    meaning = f", for ${letter} = {latex(TARGETS[target])}$" * (target != "k")
    yield f"<p><strong>Loss.</strong> {breakable(loss)}{inline_html(meaning)}</p>"
    try:
        estimate, condition = derived(found.loss, target)
        said = "No closed form was found, so it is computed numerically"
    except NoEstimate as error:
        estimate, condition, said = None, None, escape(f"There is none: {error}")
    if estimate is not None:
        said = breakable(rf"\hat {letter} = {latex(estimate)}")
    if condition not in (None, sp.true):
        bounds = " and ".join(sorted(f"${latex(one)}$" for one in sp.And.make_args(condition)))
        said += inline_html(f", if {bounds}")
    elif estimate is not None:
        said += ", with no condition"
    yield f"<p><strong>Estimator.</strong> {said}.</p>"
    m, T = found.sample.failures, found.sample.exposure(found.study.c, found.study.scale)
    data = f"$m$ = {m} and $T$ = {T:.4g}, so $A$ = {letters[A]:.4g} and $B$ = {letters[B]:.4g}."
    for one in TARGETS[target].free_symbols - {k}:
        data += f" At the age {found.study.age:g}, {_CLOCK[one.name]} ${one}$ = {letters[one]:.4g}."
    yield f"<p><strong>Data.</strong> {inline_html(data.replace(' = ', '&nbsp;=&nbsp;'))}</p>"


def _tabulated(found: _Found) -> Iterator[str]:
    """A piece for each cell, with no end tag, since the page stores each distinct piece."""

    def cell(entry: object) -> str:
        return inline_html(literal(number(entry)))

    header, *rows = found.table.rows
    yield '<div class="burr-table" tabindex="0" role="group" aria-label="Results"><table>'
    yield "<thead><tr>" + "".join(f"<th>{cell(entry)}" for entry in header) + "<tbody>"
    for name, *numbers in rows:
        marked = ' aria-current="true"' * (name == found.name)
        yield f'<tr{marked}><th scope="row">{cell(name)}'
        yield from (f"<td>{number(entry)}" for entry in numbers)
    yield "</table></div>"
    notes = [
        f"For {' and '.join(names)}, {why}."
        for missing, why in _WHY.items()
        if (names := [name for name, one in found.risks.items() if one.missing == missing])
    ]
    if found.risks:
        notes.insert(0, "Each row is a rule, and all are scored under the chosen loss.")
    else:
        notes.append("Here $m$ is random and $T$ is not gamma, so simulate the risk.")
    if any(math.isnan(row[1]) for row in rows):
        notes.append("An estimate that reads “none” does not exist for these data.")
    yield f"<p>{' '.join(map(cell, notes))}</p>"


def _link(words: str, file: str, mime: str, text: str) -> Iterator[str]:
    """The link holds the file itself, so it needs no server."""
    yield f'<a download="{file}"'
    yield f' href="data:{mime};charset=utf-8,'
    for line in text.splitlines(keepends=True):
        yield escape(quote(line, safe=" &,:=$\\{}()^+/"))
    yield f'">{words}</a>'
