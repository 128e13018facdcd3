"""A frame as a PNG: what a notebook stores, and what the PDF prints."""

import base64
import textwrap
from html import escape
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..figures.style import STYLE, png, screen_width
from .frames import Band, Frame, Line, Palette, Panel


@np.errstate(all="ignore")
def picture(frame: Frame, palette: Palette, setting: str = "") -> tuple[bytes, int]:
    """Draw a frame as a PNG, under the controls' setting; also return its width on screen."""
    with mpl.rc_context(STYLE):
        figure = _figure(frame, palette, setting)
        return png(figure), screen_width(figure)


def _figure(frame: Frame, palette: Palette, setting: str) -> Figure:
    width = 3.6 + 2.2 * len(frame.panels)
    setting, readout = (textwrap.fill(text, int(width * 14)) for text in (setting, frame.readout))
    height = 4.5 + 0.16 * len(setting.splitlines())
    figure = Figure(figsize=(width, height))
    # Fixed margins, since a layout engine would shift the axes as the legend changes.
    figure.set_layout_engine("none")
    across = {"left": 0.8 / width, "right": 1 - 0.25 / width, "wspace": 0.3}
    grid = figure.add_gridspec(
        1, len(frame.panels), bottom=1.7 / height, top=4.2 / height, **across
    )
    for index, panel in enumerate(frame.panels):
        _draw(figure.add_subplot(grid[index]), panel, palette)
    words: dict[str, Any] = {"ha": "center", "size": 9, "parse_math": False}
    figure.text(0.5, 0.995, setting, va="top", style="italic", **words)
    figure.text(0.5, 0.01, readout, va="bottom", **words)
    return figure


def image_tag(image: bytes, width: int, alt: str) -> str:
    """A PNG as HTML."""
    source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
    return f'<img alt="{escape(alt)}" width="{width}" style="max-width:100%" src="{source}">'


def _draw(axes: Axes, panel: Panel, palette: Palette) -> None:
    axes.set(xscale="log" if panel.xlog else "linear", yscale="log" if panel.ylog else "linear")
    axes.set(xlabel=panel.x, ylabel=panel.y, xlim=panel.xlim, ylim=panel.ylim, title=panel.title)
    for axis, limits in ((axes.xaxis, panel.xlim), (axes.yaxis, panel.ylim)):
        if axis.get_scale() == "linear":
            # Steps of 2.5 would put half a unit on an axis that counts.
            axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        elif limits[1] < 100 * limits[0]:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())
    entries: dict[str, Any] = {}
    for mark in panel.curves():
        color, (x, y, *high) = palette.color(mark), mark.columns
        if isinstance(mark, Band):
            artist: Any = axes.fill_between(x, y, high[0], color=color, alpha=0.25, linewidth=0)
        elif isinstance(mark, Line):
            (artist,) = axes.plot(x, y, "--" if mark.dashed else "-", color=color)
        else:
            (artist,) = axes.plot(x, y, "o", color=color, mfc="none" if mark.hollow else color)
        if mark.label:
            entries.setdefault(mark.label, artist)
    typed = [axes.xaxis.label, axes.yaxis.label, axes.title]
    if entries:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.22)}
        place |= {"ncols": 2 if len(entries) <= 6 else 3, "fontsize": 9, "columnspacing": 1}
        typed += axes.legend(entries.values(), entries, **place).get_texts()
    # Not the whole figure, since matplotlib writes a logarithmic axis's ticks as mathematics.
    for text in typed:
        text.set_parse_math(False)
