"""The book's one plot style, and figures with alt text and a caption."""

import io
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from IPython.display import display
from matplotlib.figure import Figure

from .. import lab, lesson
from ..outputs.markup import add_assets
from ..outputs.text import Shown, typeset_as_the_book_does
from . import digest

COLORS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "green": "#009E73",
    "red": "#D55E00",
    "pink": "#CC79A7",
    "sky": "#56B4E9",
    "grey": "#858585",
}
"""Okabe and Ito's palette, which colour-blind readers can tell apart, and a grey."""

STYLE: dict[Any, Any] = {
    # Small figures with large type stay legible when a phone shrinks them.
    "figure.figsize": (5.6, 3.3),
    "figure.constrained_layout.use": True,
    "font.size": 11,
    "axes.prop_cycle": cycler(color=list(COLORS.values())),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#ececec",
    "lines.linewidth": 2,
    "legend.frameon": False,
    "legend.fontsize": 10,
}
_DOTS_PER_INCH = 160
_SCREEN_PIXELS_PER_INCH = 100


def use_style() -> None:
    """Give every later figure and formula the book's style, and a notebook the devices' own."""
    mpl.rcParams.update(STYLE)
    typeset_as_the_book_does()
    if lab.has_reader():
        add_assets()
        lab.add()


def png(figure: Figure) -> bytes:
    """Render a figure, with no version stamp, so that equal figures are equal bytes."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return buffer.getvalue()


def screen_width(figure: Figure) -> int:
    """The width in CSS pixels at which a figure's type matches the page's."""
    return round(figure.get_figwidth() * _SCREEN_PIXELS_PER_INCH)


def show(alt: str, caption: str = "") -> None:
    """Show the current figure, in place of ``plt.show()``.

    ``alt`` says what is drawn, for a reader who cannot see it. ``caption`` says what to notice,
    in Markdown.
    """
    figure, alt = plt.gcf(), " ".join(alt.split())
    plain = f"Figure: {alt}\nDrawn: {digest.of_figure(figure)}"
    bundle = {"image/png": png(figure), "text/plain": plain}
    display(bundle, metadata={"image/png": {"width": screen_width(figure), "alt": alt}}, raw=True)
    plt.close(figure)
    if caption := " ".join(caption.split()):
        mark = " *(This caption describes the book's data, not yours.)*" * lesson.is_edited()
        display(Shown("text/markdown", caption + mark, f"Caption: {caption}"))
