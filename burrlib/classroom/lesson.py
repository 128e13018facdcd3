"""A lesson in a running notebook, where a reader may change the settings or rebind any name."""

import ast
import builtins
import dis
import json
from collections.abc import KeysView
from typing import Any

from IPython import get_ipython
from IPython.display import display

from . import lab
from .outputs.markup import ASSETS, asset

SETTINGS = ASSETS / "settings.json"
"""The settings cell of each lesson, as the book has it. ``make notebooks`` writes this."""
_NOTE = (
    "These settings are not the book's. Run the cells below, and the figures, tables and checks "
    "will follow them. The text, the captions and the predictions will not: they still describe "
    "the book's data. The exercises have numbers of their own."
)


class _Watch:
    """After each cell, sees whether the settings are still the book's."""

    def __init__(self, book: str) -> None:
        self.book, self.names = ast.dump(ast.parse(book)), assigned(book)
        self.values: dict[str, Any] = {}
        self.edited = False

    def __call__(self, result: Any) -> None:
        if not (result and result.success):
            return
        shell: Any = get_ipython()
        source = shell.transform_cell(result.info.raw_cell)
        before, self.values = self.values, {name: shell.user_ns.get(name) for name in self.names}
        if self.names <= assigned(source):
            self.edited = say_so = ast.dump(ast.parse(source)) != self.book
        elif any(self.values[name] is not value for name, value in before.items()):
            # An answer may well use a setting's name, and no text follows the exercises.
            self.edited, say_so = True, "cr.mark(" not in source
        else:
            return
        if say_so:
            look = "border-left: 4px solid #e69f00; padding: 0.3em 0.8em"
            html = f'<p class="burr-edited" role="note" style="{look}">{_NOTE}</p>'
            html += f"<script>{asset('quotes.js')}</script>"
            display({"text/html": html, "text/plain": _NOTE}, raw=True)


_watch: _Watch | None = None


def start_lesson(name: str) -> None:
    """Start the book's lesson ``name`` afresh, and say so if its settings are then changed.

    It does nothing on the site, which marks its own text, or for a name that the book lacks.
    """
    global _watch
    if not lab.has_reader():
        return
    restore_builtins()
    events = get_ipython().events
    if _watch:
        events.unregister("post_run_cell", _watch)
    book = json.loads(SETTINGS.read_text(encoding="utf-8")).get(name)
    if _watch := _Watch(book) if book else None:
        events.register("post_run_cell", _watch)


def is_edited() -> bool:
    return bool(_watch and _watch.edited)


def restore_builtins() -> None:
    """An answer such as ``sum = 3`` would otherwise break the next exercise, or the next run."""
    if shell := get_ipython():
        for name in vars(builtins).keys() & shell.user_ns.keys():
            if shell.user_ns[name] is not shell.user_ns_hidden.get(name) and name[0] != "_":
                del shell.user_ns[name]


def assigned(source: str) -> KeysView[str]:
    """The names that a cell gives to the notebook, in order, and not those inside its functions."""
    code = compile(source, "cell", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    steps = dis.get_instructions(code)
    stored = (step.argval for step in steps if step.opname in ("STORE_NAME", "STORE_GLOBAL"))
    return dict.fromkeys(stored).keys()
