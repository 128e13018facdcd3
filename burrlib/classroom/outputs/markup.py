"""What the teaching devices share: one declaration, and a form for each place that shows it.

Until a notebook is run or trusted, JupyterLab strips style sheets, scripts and ``hidden`` from
its outputs. So a device's HTML must read well bare, and hide things by an inline style.
"""

import inspect
import os
import re
import sys
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from IPython.display import display as show
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .breaks import display
from .mathml import beside_tex

STATIC_FLAG = "BURRLIB_STATIC_SITE"
"""The environment variable that the site's build sets for its kernels."""
RECORD = "application/vnd.burrlib+json"
"""An output as data. nbval compares it, so the proofreader can trust it."""
UNSEEN = '<span class="burr-unseen" hidden></span>'
"""Marks an output that is to take no room."""
ASSETS = Path(__file__).parents[1] / "assets"
# A formula is a box, and a browser would start a line with the comma that follows it.
_BEFORE_PUNCTUATION = re.compile(r'<span class="math">[^<]*</span>[,.;:?!)]+')
_UNBROKEN = r'<span class="burr-unbroken">\g<0></span>'


@dataclass(frozen=True, repr=False)
class Device:
    """An output: HTML for the site and JupyterLab, Markdown for the PDF, and any record."""

    html: str
    markdown: str
    plain: str
    record: dict[str, Any]

    def __repr__(self) -> str:
        return self.plain

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        html = f'<div class="burr-device">{for_the_host(self.html)}</div>'
        if os.environ.get(STATIC_FLAG):
            return {"text/html": html}
        forms: dict[str, Any] = {"text/html": with_assets(html), "text/markdown": self.markdown}
        return forms | ({RECORD: self.record} if self.record else {})


def for_the_host(html: str) -> str:
    """VS Code and Colab typeset nothing in an HTML output, so it brings its formulas ready."""
    html = _BEFORE_PUNCTUATION.sub(_UNBROKEN, html)
    return html if os.environ.get(STATIC_FLAG) else beside_tex(html)


def folded(style: str, summary: str, markdown: str) -> Device:
    """One line that unfolds. Paper cannot fold, and shows what is inside."""
    line = f"<summary>{inline_html(summary)}</summary>"
    html = f'<details class="{style}">{line}{block_html(markdown)}</details>'
    return Device(html, markdown, markdown, {})


_notebook_has_assets = False


def add_assets() -> None:
    """Give the notebook one copy of the devices' style and script, for all its later outputs."""
    global _notebook_has_assets
    if "google.colab" not in sys.modules:  # There, each output is a page of its own.
        show({"text/html": UNSEEN + device_assets(), "text/plain": ""}, raw=True)
        _notebook_has_assets = True


def with_assets(html: str) -> str:
    """An output brings its own style and script, unless the notebook has them."""
    return html if _notebook_has_assets else device_assets(script="<input" in html) + html


def device_assets(script: bool = True) -> str:
    style = f"<style>{asset('devices.css')} {asset('mathml.css')}</style>"
    return style + f"<script>{asset('numbers.js')} {asset('devices.js')}</script>" * script


@cache
def asset(name: str) -> str:
    """On one line and without comments, since a notebook stores a copy."""
    text = (ASSETS / name).read_text(encoding="utf-8")
    return " ".join(re.sub(r"(?s)/\*.*?\*/|(?m:^\s*//[^\n]*)", "", text).split())


@cache
def _markdown() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False, "typographer": True})
    parser.enable(["table", "smartquotes"]).use(dollarmath_plugin)
    parser.add_render_rule(
        "math_inline",
        lambda _, tokens, i, *__: rf'<span class="math">\({escape(tokens[i].content)}\)</span>',
    )
    parser.add_render_rule(
        "math_block",
        lambda _, tokens, i, *__: f'<p class="burr-display">{display(tokens[i].content)}</p>',
    )
    parser.add_render_rule("table_open", lambda *_: '<div class="burr-table"><table>')
    parser.add_render_rule("table_close", lambda *_: "</table></div>")
    return parser


def tidy(text: str) -> str:
    """Take away the indentation that a text has in the source."""
    return inspect.cleandoc(text)


def block_html(markdown: str) -> str:
    return _markdown().render(markdown).replace(">\n<", "><").strip()


def inline_html(markdown: str) -> str:
    return _markdown().renderInline(" ".join(markdown.split()))


def spoken(markdown: str) -> str:
    """A control's name, since a browser leaves mathematics out of a label's."""
    return escape(in_words(markdown))


def in_words(markdown: str) -> str:
    """A line with ``$math$`` as plain text."""
    text = re.sub(r"\\(?:left|right|[dt]?frac|text|mathrm|operatorname)\b|\\[,;!]|\$", "", markdown)
    text = text.replace("}{", ")/(").translate(str.maketrans("{}\\", "() ", "*`"))
    return " ".join(text.split())


def on_paper(text: str) -> str:
    """A line of words and ``$math$`` as LaTeX."""
    parts = re.split(r"(\$[^$]*\$)", text)
    parts[::2] = [re.sub(r"(?<!\\)([%&#_])", r"\\\1", words) for words in parts[::2]]
    return "".join(parts)
