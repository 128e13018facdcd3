"""How a checked derivation looks: on a page, on paper, and to the proofreader."""

import json
import os
from html import escape
from typing import Any, NamedTuple

from .. import lab
from ..outputs.breaks import breakable
from ..outputs.markup import STATIC_FLAG, Device, inline_html, on_paper
from .chain import NAMES, THEN, Step
from .problem import Problem

BACKINGS = {
    "derived": "Each step is checked, and the box agrees with what SymPy returned.",
    "checked": "Each step is checked, but SymPy did not derive this result.",
    "quoted": "This result is quoted. The computer has not checked it.",
}


class Result(NamedTuple):
    left: str
    link: str
    right: str
    when: str
    backing: str
    number: int = 0
    title: str = ""

    @property
    def statement(self) -> str:
        return f"{self.left} {self.link} {self.right}"


class Steps(Device):
    """A derivation that has been checked. Make it a cell's last line, or part of a solution."""

    def __init__(self, steps: list[Step], result: Result, notation: list[str]) -> None:
        lines = _lines(steps, result)
        posed = {
            "notation": notation,
            "steps": [one._asdict() for one in steps],
            "when": result.when,
        }
        self._offer = _offered(posed, result)
        on_site = os.environ.get(STATIC_FLAG)
        for_site = _for_site(posed, *self._offer) if self._offer and on_site else ""
        rows = "".join(
            _row(breakable(latex), reason, continued=place > 0 and steps[1].link != THEN)
            for place, (latex, reason) in enumerate(lines[:-1])
        ) + _row(_boxed(result), lines[-1][1])
        printed = [rf"\burrstep{{{latex}}}{{{on_paper(reason)}}}" for latex, reason in lines[:-1]]
        printed.append(rf"\burrresult{{{_boxed_on_paper(result)}}}{{{on_paper(lines[-1][1])}}}")
        html = f'<ol class="burr-steps" aria-label="Derivation">{rows}</ol>'
        plain = [f"{latex}   % {reason}" for latex, reason in lines]
        if result.number:
            label, backing = f"Result {result.number}.", BACKINGS[result.backing]
            html = (
                f'<p class="burr-heading" id="result-{result.number}"{for_site}>'
                f"<strong>{label}</strong> {inline_html(result.title)}</p>{html}"
                f'<p class="burr-backing burr-{result.backing}"><small>{backing}</small></p>'
            )
            heading = rf"\burrheading{{{label}}}{{{on_paper(result.title)}}}"
            printed = [heading, *printed, rf"\burrbacking{{{backing}}}"]
            plain.insert(0, f"{label} {result.title}")
        super().__init__(
            html=html,
            markdown=_raw_latex(r"\begin{burrsteps}", *printed, r"\end{burrsteps}"),
            plain="\n".join(plain),
            record={
                "kind": "steps",
                "notation": notation,
                "steps": posed["steps"],
                "result": result._asdict(),
                "prose": [result.title] * bool(result.title) + [reason for _, reason in lines],
            },
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        if self._offer and lab.has_reader():
            from .live import offer

            offer(*self._offer)
        return super()._repr_mimebundle_(**options)


def _offered(posed: dict[str, Any], result: Result) -> tuple[Problem, str] | None:
    """A numbered result is offered to the reader to derive, with its brief, if it can be judged."""
    if not result.number or result.backing == "quoted":
        return None
    problem = Problem(**posed)
    return (problem, _brief(problem, result)) if problem.is_fair else None


def _for_site(posed: dict[str, Any], problem: Problem, brief: str) -> str:
    about = {"brief": brief, "hints": len(problem.hints), "posed": posed}
    return f' data-derives="{problem.name}" data-problem="{escape(json.dumps(about))}"'


def _brief(problem: Problem, result: Result) -> str:
    """What a reader is given: the goal in words, the definitions, and the first line."""
    given = ", ".join(
        f'<span class="burr-together">{breakable(one)}</span>' for one in problem.definitions
    )
    return (
        f'<p class="burr-goal"><strong>Goal:</strong> {inline_html(result.title)}.</p>'
        + f"<p>Definitions in use: {given}.</p>" * bool(given)
        + f'<p>{inline_html(problem.task)}</p><p class="burr-line">{breakable(problem.opening)}</p>'
    )


def summary(rows: list[tuple[str, str, Result]]) -> Device:
    """Each result in its box, between its title and its call."""
    rows = [
        (f"{title} (Result {one.number})" if one.number else title, call, one)
        for title, call, one in rows
    ]
    items = "".join(
        f"<dt>{inline_html(title)}</dt><dd>{_boxed(result)}"
        f"{f'<code>{escape(call)}</code>' if call else ''}</dd>"
        for title, call, result in rows
    )
    printed = [
        f"{title}{f': `{call}`' if call else ''}\n\n$${_boxed_on_paper(result)}$$"
        for title, call, result in rows
    ]
    return Device(
        html=f'<dl class="burr-summary">{items}</dl>',
        markdown="\n\n".join(printed),
        plain="\n".join(f"{title}: {result.statement}   {call}" for title, call, result in rows),
        record={
            "kind": "summary",
            "results": [r._asdict() | {"title": t, "call": call} for t, call, r in rows],
            "prose": [title for title, _, _ in rows],
        },
    )


def _lines(steps: list[Step], result: Result) -> list[tuple[str, str]]:
    """The lines as they are shown. The first and the last carry the left side."""
    if steps[1].link == THEN:
        return [(step.latex, step.reason) for step in steps]
    lines = [(f"{'=' if s.link == NAMES else s.link} {s.latex}", s.reason) for s in steps[1:]]
    lines[0] = (f"{result.left} {lines[0][0]}", lines[0][1])
    return [*lines[:-1], (result.statement, lines[-1][1])]


def _row(formula: str, reason: str, continued: bool = False) -> str:
    return (
        f'<li><span class="burr-line{" burr-continued" * continued}">{formula}</span>&emsp;'
        f'<em class="burr-reason">{inline_html(reason)}</em></li>'
    )


def _boxed(result: Result) -> str:
    condition = f' <span class="burr-when">if {inline_html(f"${result.when}$")}</span>'
    return f'<span class="burr-result">{breakable(result.statement)}</span>' + condition * bool(
        result.when
    )


def _boxed_on_paper(result: Result) -> str:
    condition = rf"\quad \text{{if }} {result.when}" if result.when else ""
    return rf"\boxed{{{result.statement}}}{condition}"


def _raw_latex(*lines: str) -> str:
    return "\n".join(["```{raw} latex", *lines, "```"])
