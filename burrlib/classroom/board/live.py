"""Derive it yourself, in a running notebook. The site has its own, in ``derive.js``."""

import json
import re
from collections.abc import Callable
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from .. import lab
from ..outputs.markup import inline_html
from ..outputs.mathml import beside_tex
from .judge import Judge
from .problem import Problem
from .spelling import LONGEST

WORK_FILE = Path("burr-xii-work.json")
"""Beside the notebook, and in the site's format, so that the page "Your work" can load it."""
_FORMAT = {"format": "burr-xii/work", "version": 1}
_ENTER = {"event": "submit"}
_UNTRIED = '{"entries": [], "finished": false}'


def offer(problem: Problem, brief: str) -> None:
    """Show the button. Most are never pressed, so the worksheet is built only then."""
    button = widgets.Button(description="Derive it yourself", layout={"width": "auto"})
    holder = widgets.VBox([button], layout={"align_items": "flex-start"}).add_class("burr-offer")
    button.on_click(lambda _: Worksheet(problem, brief, holder))
    lab.add_widget(holder.get_view_spec())


class Worksheet:
    """Takes the place of the button in ``holder``, until it is closed."""

    def __init__(self, problem: Problem, brief: str, holder: widgets.Box) -> None:
        self.brief, self.judge = brief, Judge(problem)
        self.problem, self.holder, self.closed = problem, holder, holder.children
        self.key, self.path = f"derivations/v1/{problem.name}", WORK_FILE.resolve()
        self.lines, self.preview, self.status = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.field = widgets.Text(description="Next line", layout={"width": "95%"})
        self.field.observe(self.show_preview, names="value")
        # on_submit is deprecated, and nothing else tells Enter from a loss of focus.
        self.field.on_msg(lambda _, said, __: self.check() if said == _ENTER else None)
        acts = {"Check": self.check, "Hint": self.hint, "Start again": self.restart}
        buttons = [_button(*pair) for pair in (acts | {"Close": self.close}).items()]
        row = widgets.Box(buttons, layout={"flex_flow": "row wrap"})
        holder.children = [self.lines, self.field, self.preview, row, self.status]
        holder.layout.align_items = "stretch"
        self.is_done = False
        try:
            self.work: dict[str, Any] = json.loads(self.stored().get(self.key, _UNTRIED))
            self.show()
        except (OSError, ValueError, LookupError, TypeError) as error:
            self.say("unread", f"Your earlier lines cannot be read: {error}")
            self.work = json.loads(_UNTRIED)
            self.show()

    def stored(self) -> dict[str, str]:
        if not self.path.exists():
            return {}
        content = json.loads(self.path.read_bytes())
        if not (isinstance(content, dict) and _FORMAT.items() <= content.items()):
            raise ValueError(f"{self.path.name} is not a file that this book saved")
        return content["work"]

    def keep(self, verdict: str = "", words: str = "") -> None:
        try:
            work = self.stored() | {self.key: json.dumps(self.work)}
            content = _FORMAT | {"saved": datetime.now(UTC).isoformat(), "work": work}
            draft = self.path.with_suffix(".part")
            draft.write_text(json.dumps(content, indent=1), encoding="utf-8")
            draft.replace(self.path)
        except (OSError, ValueError, KeyError) as error:
            words += f" Your lines are not being saved in {self.path.name}: {error}"
        self.say(verdict, words)
        self.show()

    def check(self) -> None:
        text = self.field.value[: LONGEST + 1]
        self.say("", "Checking…")
        reply = self.judge.reply(text)
        if reply.verdict != "right":
            self.show_reading(reply.latex)
            return self.say(reply.verdict, reply.words)
        self.work["entries"].append({"text": text, "latex": reply.latex, "reached": reply.reached})
        self.work["finished"] |= reply.finished
        self.is_done |= reply.finished
        self.field.value = ""
        self.keep(reply.verdict, reply.words)

    def hint(self) -> None:
        """Hints count in halves: an odd one is a reason, and the next is its line."""
        given = (one.get("hint") or 2 * one["reached"] for one in self.work["entries"])
        if (half := max(given, default=0) + 1) > 2 * len(self.problem.hints):
            return self.say("", "There are no more lines. Close this to see the book's.")
        self.work["entries"].append({"hint": half})
        self.keep()

    def restart(self) -> None:
        self.work["entries"], self.is_done = [], False
        self.keep()

    def close(self) -> None:
        self.holder.children, self.holder.layout.align_items = self.closed, "flex-start"
        self.holder.remove_class("burr-deriving")

    def show_preview(self, _: Any) -> None:
        self.show_reading(self.judge.preview(self.field.value).latex)

    def show_reading(self, latex: str) -> None:
        self.preview.value = _typeset(f"Read as {_math(latex)}") if latex else ""

    def say(self, verdict: str, words: str) -> None:
        html = re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', escape(words))
        self.status.value = _typeset(
            f'<div data-verdict="{verdict}"><div role="status">{html}</div></div>'
        )

    def show(self) -> None:
        entries = self.work["entries"]
        rows = (self.row(one) for one in entries if not _is_outdone(one, entries))
        self.lines.value = _typeset(f'{self.brief}<ol class="burr-lines">{"".join(rows)}</ol>')
        (self.holder.remove_class if self.is_done else self.holder.add_class)("burr-deriving")

    def row(self, entry: dict[str, Any]) -> str:
        if "hint" not in entry:
            return f"<li>{_math(entry['latex'])} ✓</li>"
        hints = self.problem.hints
        step = hints[min((entry["hint"] - 1) // 2, len(hints) - 1)]
        line = _math(f"{step.link} {step.latex}") * (entry["hint"] % 2 == 0)
        return f"<li>{line}&emsp;<em>Hint: {inline_html(step.reason)}</em></li>"


def _button(label: str, act: Callable[[], None]) -> widgets.Button:
    button = widgets.Button(description=label)
    button.on_click(lambda _: act())
    return button


def _is_outdone(entry: dict[str, Any], entries: list[dict[str, Any]]) -> bool:
    """A line that is uncovered brings its reason again."""
    return entry.get("hint", 0) % 2 == 1 and {"hint": entry["hint"] + 1} in entries


def _math(latex: str) -> str:
    return rf'<span class="math">\(\displaystyle {escape(latex)}\)</span>' if latex else ""


def _typeset(html: str) -> str:
    return f'<div class="burr-device">{beside_tex(html)}</div>'
