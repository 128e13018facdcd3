"""A frame as SVG, in about a millisecond. matplotlib takes too long to follow a slider."""

from dataclasses import dataclass
from functools import lru_cache
from html import escape

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ..._numerics import Array, quiet
from .frames import Frame, Palette, Panel, log_ticks

_WIDTHS, _HEIGHT = {1: 560, 2: 310}, 236
"""A panel's size in pixels on a projector, by the number of panels."""
_LETTER = 7.5
_FAR = 1e5
"""A browser drops a shape with a corner much further off the chart than this."""
_PAINT = {
    "band": 'fill="{0}" fill-opacity=".28"',
    "line": 'fill="none" stroke="{0}" stroke-width="2.5" stroke-linejoin="round"',
    "dashed": 'fill="none" stroke="{0}" stroke-width="2.5" stroke-dasharray="7 4"',
    "hollow": 'fill="none" stroke="{0}" stroke-width="1.6"',
    "dot": 'fill="{0}"',
}
"""From back to front, as on the site."""


@dataclass(frozen=True)
class _Scale:
    """From values to pixels: the limits go to ``start`` and ``end``."""

    limits: tuple[float, float]
    log: bool
    start: float
    end: float

    def __call__(self, values: ArrayLike) -> Array:
        low, high = np.log(self.limits) if self.log else self.limits
        with quiet():
            along = np.log(np.maximum(values, 0)) if self.log else np.asarray(values)
        pixels = self.start + (along - low) / (high - low) * (self.end - self.start)
        return np.clip(pixels, -_FAR, _FAR)


def figure(frame: Frame, palette: Palette, alt: str) -> str:
    """The panels side by side, each over its legend."""
    panels = "".join(_panel(panel, palette, _WIDTHS[len(frame.panels)]) for panel in frame.panels)
    # MathJax would take two dollar signs in a label for a formula.
    return (
        '<div class="burr-frame tex2jax_ignore mathjax_ignore" role="img" '
        f'aria-label="{escape(alt)}">{panels}</div>'
    )


def _panel(panel: Panel, palette: Palette, width: int) -> str:
    axes, x, y = _axes(panel.axes(), width)
    marks: list[tuple[str, str]] = []
    legend: dict[str, tuple[str, str]] = {}
    for mark in panel.curves():
        (kind, color), (along, *heights) = palette.style(mark), mark.columns
        marks.append((kind, _mark(kind, color, x(along), *map(y, heights))))
        if mark.label:
            legend.setdefault(mark.label, (kind, color))
    marks.sort(key=lambda mark: list(_PAINT).index(mark[0]))
    left, top, across, down = x.start, y.end, x.end - x.start, y.start - y.end
    keys = "".join(_key(label, *style) for label, style in legend.items())
    return (
        f'<div><svg viewBox="0 0 {width} {_HEIGHT}" font-size="13" fill="currentColor">{axes}'
        f'<svg class="burr-marks" x="{left}" y="{top}" width="{across}" height="{down}" '
        f'viewBox="{left} {top} {across} {down}">{"".join(path for _, path in marks)}</svg>'
        f'</svg><div class="burr-legend">{keys}</div></div>'
    )


def _mark(kind: str, color: str, *columns: Array) -> str:
    """One path, in pixels. A missing value breaks it."""
    points = np.column_stack([np.ravel(column) for column in columns])
    known = np.flatnonzero(~np.isnan(points).any(axis=1))
    if kind in ("dot", "hollow"):
        circle = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"
        path = "".join(f"M{x:.1f},{y:.1f}{circle}" for x, y in points[known].tolist())
    else:
        runs = [points[run] for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)]
        if kind == "band":
            runs = [np.vstack([run[:, :2], run[::-1, ::2]]) for run in runs]
        path = "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in run.tolist()) for run in runs if len(run)
        )
    return f'<path d="{path}" {_PAINT[kind].format(color)}/>'


@lru_cache(256)
def _key(label: str, kind: str, color: str) -> str:
    shapes = {"band": [[0, 20], [1, 1], [11, 11]], "dot": [[10], [6]], "hollow": [[10], [6]]}
    symbol = _mark(kind, color, *np.array(shapes.get(kind, [[0, 20], [6, 6]]), dtype=float))
    return f'<span><svg width="20" height="12">{symbol}</svg> {escape(label)}</span>'


@lru_cache(64)
def _axes(panel: Panel, width: int) -> tuple[str, _Scale, _Scale]:
    """The grid, the ticks and the titles, and the scales that fit between them."""
    x_ticks = _ticks(panel.xlim, panel.xlog, width // 62)
    y_ticks = _ticks(panel.ylim, panel.ylog, 6)
    left = round(26 + _LETTER * max(map(len, y_ticks.values())))
    right = width - round(6 + _LETTER * max(map(len, x_ticks.values())) / 2)
    top, bottom = 24 if panel.title else 8, _HEIGHT - 40
    x, y = _Scale(panel.xlim, panel.xlog, left, right), _Scale(panel.ylim, panel.ylog, bottom, top)
    grid = [f"M{x(tick):.1f},{top}V{bottom + 4}" for tick in x_ticks]
    grid += [f"M{left - 4},{y(tick):.1f}H{right}" for tick in y_ticks]
    parts = [
        f'<path d="{"".join(grid)}" stroke="#8884"/>',
        f'<path d="M{left},{top}V{bottom}H{right}" fill="none" stroke="currentColor"/>',
        *(_text(name, x(tick), bottom + 17) for tick, name in x_ticks.items()),
        *(_text(name, left - 6, y(tick) + 4, "end") for tick, name in y_ticks.items()),
        _title(panel.title, (left + right) / 2, 15, width),
        _title(panel.x, (left + right) / 2, _HEIGHT - 5, width),
        f'<g transform="translate(0 {_HEIGHT}) rotate(-90)">'
        f"{_title(panel.y, _HEIGHT - (top + bottom) / 2, 13, _HEIGHT)}</g>",
    ]
    return "".join(parts), x, y


def _ticks(limits: tuple[float, float], log: bool, most: int) -> dict[float, str]:
    low, high = limits
    values, powers = log_ticks(limits) if log else ([], {})
    if powers:
        return dict(zip(values, powers.values(), strict=True))
    if sum(low <= value <= high for value in values) < 2:
        # Steps of 2.5 would put half a unit on an axis that counts.
        values = list(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    slack = 0 if log else 1e-9 * (high - low)
    inside = [0 if abs(v) < slack else v for v in values if low - slack <= v <= high + slack]
    return {value: f"{value:.10g}".replace("-", "−") for value in inside}


def _title(words: str, middle: float, baseline: float, room: float) -> str:
    """A long title moves off centre, and then shrinks, to stay inside the picture."""
    half = min(_LETTER * len(words), room) / 2
    size = 14 * min(1, room / (_LETTER * len(words) or 1))
    centre = min(max(middle, half), room - half)
    return f'<g font-size="{size:.1f}">{_text(words, centre, baseline)}</g>'


def _text(words: str, x: float | Array, y: float | Array, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'
