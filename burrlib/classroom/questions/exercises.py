"""Predictions, exercises and solutions. On the page, only a formula or code needs Python."""

import ast
import inspect
import json
import math
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import asdict
from html import escape
from numbers import Integral
from typing import Any, NamedTuple

import sympy as sp

from ..outputs.markup import Device, block_html, inline_html, spoken, tidy
from ..outputs.text import Shown
from .formula import Formula
from .numerals import readings, units_asked
from .variants import Variants
from .verdict import Verdict, agrees, judge_number


class Key(NamedTuple):
    """An exercise's answers. The numbers have the digits that its box holds."""

    answer: float | None
    slips: dict[float, str]
    units: list[str]
    formula: Formula | None


KEYS: dict[str, Key] = {}
"""Those of each exercise that has been run, for ``mark``."""


def predict(name: str, question: str, *, right: str, **options: tuple[str, str]) -> Device:
    """A question whose explanation stays hidden until the reader commits to an option.

    Parameters
    ----------
    name
        The key of the reader's answer in their browser. Keep it when the page is rewritten.
    question
        Markdown, as are all the texts.
    right
        The name of the right option.
    **options
        Each is (what it says, why). The right one explains, and a wrong one says why it tempts.
    """
    if right not in options or len(options) < 2:
        raise ValueError(f"right is {right!r}; give two or more options, and name one of them")
    question, key = tidy(question), _key(name)
    texts = {option: (" ".join(says.split()), tidy(why)) for option, (says, why) in options.items()}
    radios = "".join(
        f'<div><label><input type="radio" name="{key}" value="{option}" autocomplete="off" '
        f'aria-label="{spoken(says)}"> <span>{inline_html(says)}</span></label></div>'
        for option, (says, _) in texts.items()
    )
    explained = {
        option: f"**{'The answer' if option == right else 'Why not this'}:** *{says}* {why}"
        for option, (says, why) in sorted(texts.items(), key=lambda item: item[0] != right)
    }
    reasons = "".join(
        f'<div data-option="{option}">{block_html(text)}</div>'
        for option, text in explained.items()
    )
    listed = "\n".join(f"- {says}" for says, _ in texts.values())
    return Device(
        html=f'<div class="burr-predict" id="{key}" data-name="{key}" data-right="{right}">'
        f"<fieldset><legend><strong>Predict.</strong> {inline_html(question)}</legend>{radios}"
        '</fieldset><button type="button" style="display:none">Commit</button>'
        '<p role="status"></p>'
        f"<details><summary>Show me</summary>{reasons}</details></div>",
        markdown=f"**Predict.** {question}\n\n{listed}\n\n"
        + _later("answers", f"**Prediction.** {question}", *explained.values()),
        plain=f"Predict. {question}\n{listed}",
        record={
            "kind": "predict",
            "name": name,
            "options": list(options),
            "right": right,
            "prose": [question, *explained.values()],
        },
    )


def exercise(
    number: int,
    name: str,
    title: str,
    question: str,
    *,
    hint: str,
    answer: Any = None,
    wrong: Mapping[Any, str] | None = None,
    label: str = "Your answer",
    formula: Formula | None = None,
    variants: Variants | None = None,
) -> Device:
    """An exercise with a folded hint, and a box for the answer if that is a number.

    Parameters
    ----------
    number
        Its place in the lesson.
    name
        The key of the reader's answer in their browser. Keep it when the page is rewritten.
    title, question, hint
        Markdown. The title ends in one to three stars.
    answer
        The right value. An ``int`` must be met exactly; anything else may be rounded.
    wrong
        The usual wrong values, each with what to tell the reader.
    label
        What the box asks for.
    formula
        An answer in letters, in place of the number or on the way to it.
    variants
        In place of ``answer`` and ``wrong``, for an exercise that offers "Another like it".
    """
    if variants and (answer is not None or wrong):
        raise ValueError("variants= gives the answer and the slips; leave out answer= and wrong=")
    if variants:
        _, answer, wrong = variants.book
    as_text, as_html = (variants.text, variants.html) if variants else (str, block_html)
    asked, hinted = as_html(tidy(question)), as_html(tidy(hint))
    question, hint = as_text(tidy(question)), as_text(tidy(hint))
    whys = {_stored(float(value)): tidy(why) for value, why in (wrong or {}).items()}
    slips = {value: as_text(why) for value, why in whys.items()}
    if slips and answer is None:
        raise ValueError("wrong answers need the right one: pass answer=")
    answer = None if answer is None else _stored(answer)
    units = units_asked(question, label)
    replies = {value: as_html(why) for value, why in whys.items()}
    box = "" if answer is None else _answer_box(_key(name), label, answer, replies, units)
    if formula:
        box = _formula_box(_key(name), formula) + box
    KEYS[name] = Key(answer, slips, units, formula)
    heading = f"Exercise {number}. {title}"
    table = f" {variants.attribute()}" if variants else ""
    return Device(
        html=f'<div class="burr-exercise" id="{_key(name)}"{table}>'
        f'<p class="burr-title"><strong>{inline_html(heading)}</strong></p>'
        f"{asked}{box}"
        f'<details class="burr-hint"><summary>Hint</summary>{hinted}</details></div>',
        markdown=f"**{heading}**\n\n{question}\n\n" + _later("hints", f"**{number}.** {hint}"),
        plain=f"{heading}\n{question}",
        record={
            "kind": "exercise",
            "number": number,
            "name": name,
            "question": question,
            "values": [] if answer is None else [answer, *slips],
            "units": units,
            "prose": [hint, *slips.values(), *(formula.wrong.values() if formula else ())],
        },
    )


def mark(name: str, answer: Any) -> Device:
    """Say whether ``answer`` is right for the exercise called ``name``, and if not, why not.

    It may be a number, a SymPy expression, or text, such as ``"2 1/3"`` or ``"(A - 2)/B"``.
    """
    right, slips, units, formula = KEYS.get(name, Key(None, {}, [], None))
    part = "number"
    if name not in KEYS:
        advice = "Run all the cells first: in JupyterLab, choose **Run > Run All Cells**."
        verdict = Verdict("unread", f"No exercise called `{name}` has been run. {advice}")
    elif answer is ...:
        verdict = Verdict("unread", "Put your own code in place of each `...`, and run again.")
    elif formula and (right is None or _is_formula(answer, formula)):
        verdict = formula.judge(answer if isinstance(answer, sp.Expr) else str(answer))
        part = "formula"
    elif right is not None:
        verdict = judge_number(answer, right, slips, units)
    else:
        raise ValueError(f"the exercise {name!r} has no short answer; compare with its solution")
    html = (
        f'<div data-verdict="{verdict.kind}" data-marks="{escape(name)}" data-part="{part}">'
        f'<div role="status">{verdict.html}</div></div>'
    )
    return Device(html, verdict.words, verdict.words, {"kind": "mark", "verdict": verdict.kind})


def _is_formula(answer: Any, formula: Formula) -> bool:
    if isinstance(answer, str):
        return not readings(answer) or not formula.symbols.keys().isdisjoint(
            re.split(r"[\W\d]", answer)
        )
    return isinstance(answer, sp.Expr) and bool(answer.free_symbols)


def solution(number: int, *parts: str | Device | Shown | Callable[[], Any]) -> Device:
    """A worked solution, folded. Put it in the cell after its exercise, tagged ``solution``.

    A part is Markdown, a derivation, a table, or a function. A function's body is shown as code,
    with the table that it returns.
    """
    shown = [piece for part in parts for piece in _pieces(part)]
    lead = f"**Solution {number}.**"
    return Device(
        html=f'<details class="burr-solution"><summary>Solution {number}</summary>'
        f"{''.join(piece.html for piece in shown)}</details>",
        markdown=_later("solutions", lead, *(piece.markdown for piece in shown)),
        plain="\n".join([f"Solution {number}.", *(piece.plain for piece in shown)]),
        record={"kind": "solution", "number": number, "parts": [piece.record for piece in shown]},
    )


def _pieces(part: str | Device | Shown | Callable[[], Any]) -> list[Device]:
    if isinstance(part, Device):
        # A solution is folded already, so a check inside it shows its table.
        return [part] if part.record else _pieces(Shown("text/markdown", part.markdown, part.plain))
    if isinstance(part, str):
        return [_from_markdown(tidy(part), {"kind": "text", "prose": [tidy(part)]})]
    if isinstance(part, Shown):
        text = part.rich if part.mime == "text/markdown" else f"${part.rich}$"
        return [_from_markdown(text, {"kind": "output", part.mime: part.rich})]
    if not callable(part):
        raise ValueError(f"a solution cannot show {part!r}; put it in a cr.table")
    return [_from_markdown(f"```python\n{_body(part)}\n```", {"kind": "code"}), *_pieces(part())]


def _from_markdown(text: str, record: dict[str, Any]) -> Device:
    return Device(block_html(text), text, text, record)


def _body(function: Callable[[], Any]) -> str:
    """A function's source as a notebook cell: no ``def``, and its result as the last line."""
    source = textwrap.dedent(inspect.getsource(function))
    first = ast.parse(source).body[0].body[0].lineno  # type: ignore[attr-defined]
    body = textwrap.dedent("\n".join(source.splitlines()[first - 1 :]))
    return re.sub(r"(?m)^return ", "", body)


def _answer_box(
    key: str, label: str, answer: float, slips: dict[float, str], units: list[str]
) -> str:
    if not all(map(math.isfinite, [answer, *slips])):
        raise ValueError(f"every answer must be finite; got {[answer, *slips]}")
    whole = isinstance(answer, int)
    # The book promises that three digits are enough.
    rights = [] if whole else readings(str(answer)) + readings(f"{answer:.2e}")
    for value in slips:
        (typed,) = readings(f"{value:.7g}")
        if agrees(typed, answer, whole) or any(agrees(one, value, whole) for one in rights):
            raise ValueError(f"the wrong answer {value:g} is too near the right one to tell apart")
    replies = "".join(f'<div data-wrong="{value}">{html}</div>' for value, html in slips.items())
    return (
        f'<div class="burr-answer" data-name="{key}" data-value="{answer}" '
        f'data-whole="{json.dumps(whole)}" data-units="{" ".join(units)}">'
        f"<label><span>{inline_html(label)}</span> "
        '<input type="text" size="10" maxlength="60" autocomplete="off" spellcheck="false" '
        f'autocapitalize="off" aria-label="{spoken(label)}"></label> '
        '<button type="button">Check</button><div role="status"></div>'
        f'<div class="burr-replies" style="display:none">{replies}</div></div>'
    )


def _formula_box(key: str, formula: Formula) -> str:
    """The site turns this into a box, where it has Python. A notebook shows the call."""
    call = inline_html(f'Check it with `cr.mark("{key}", "your formula")`.')
    return (
        f'<p class="burr-formula" data-name="{key}" '
        f'data-formula="{escape(json.dumps(asdict(formula)))}">'
        f"<span>{inline_html(formula.asks)}</span><span>. {call}</span></p>"
    )


def _stored(value: Any) -> float:
    """Few enough digits to be the same on every machine."""
    return int(value) if isinstance(value, Integral) else float(f"{float(value):.7g}")


def _key(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9-]*", name):
        raise ValueError(f"name is {name!r}; use lower-case letters, digits and hyphens")
    return name


def _later(place: str, *blocks: str) -> str:
    """On paper nothing folds, so the PDF moves these blocks to the end of the lesson."""
    return "\n\n".join([f"`````{{container}} burr-{place}", *blocks, "`````"])
