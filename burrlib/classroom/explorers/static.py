"""An explorer on the site: its controls as HTML, and its frames as data for Vega-Lite."""

import json
import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from ..._numerics import Array
from .controls import Again, Control, OpenChoice, Scheme, Slider, TextBox
from .drawing import Drawing
from .frames import Frame, Palette, Panel, log_ticks

_DASH = [5, 4]
_INK = "currentColor"
_SMALL_CIRCLE = "M.45 0A.45 .45 0 1 1 -.45 0A.45 .45 0 1 1 .45 0"
_SWATCH = "M-1 -.5H1V.5H-1Z"


class _Pool(dict[Any, int]):
    """Numbers each distinct value, so that the page stores it once."""

    def index(self, value: Any) -> int:
        return self.setdefault(value, len(self))


def html(explorer: Drawing, image_tag: str) -> str:
    """With every frame. The image stands in until the site's script has drawn the chart."""
    return _markup(explorer, _data(explorer.frames(), explorer.palette), image_tag)


def unfilled(explorer: Drawing) -> str:
    """With no frame: the page asks its own Python for each, through ``one_frame``."""
    return _markup(explorer, _data([], explorer.palette), "")


def one_frame(explorer: Drawing, choices: Sequence[int | str]) -> dict[str, Any]:
    """Each choice is the index of a control's value, or a text, such as a scheme."""
    values = {
        name: _value(control, choice)
        for (name, control), choice in zip(_shown(explorer).items(), choices, strict=True)
    }
    return _data([explorer.frame(**values)], explorer.palette)


def _value(control: Control, choice: int | str) -> Any:
    if not isinstance(choice, str):
        return control.values[choice]
    return Scheme.read(choice) if isinstance(control, Scheme) else choice


def _shown(explorer: Drawing) -> dict[str, Control]:
    return {name: c for name, c in explorer.controls.items() if not isinstance(c, TextBox)}


def _markup(explorer: Drawing, data: dict[str, Any], image_tag: str) -> str:
    controls = _shown(explorer).values()
    # Schemes may be too many to list, and need no listing where no frame is stored.
    listed = [bool(data["frames"]) or not isinstance(control, Scheme) for control in controls]
    data["controls"] = [c.names if one else [] for c, one in zip(controls, listed, strict=True)]
    payload = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", r"\u003c")
    alt = escape(explorer.alt)
    return (
        '<div class="burr-explorer tex2jax_ignore mathjax_ignore" role="group" '
        'aria-label="Interactive figure">'
        f'<div class="burr-controls" hidden>{"".join(map(_control, controls))}</div>'
        f'<div class="burr-picture" role="img" aria-label="{alt}">'
        f"{image_tag}</div>"
        f'<p class="burr-readout" role="status" aria-live="polite" hidden></p>'
        f'<script type="application/json">{payload}</script></div>'
    )


def _control(control: Control) -> str:
    label = f"<span>{escape(control.label)}</span>"
    if isinstance(control, Again):
        return f'<button type="button" value="0">{label}</button>'
    if isinstance(control, Slider):
        return _slider(label, len(control.values) - 1, control.start)
    if isinstance(control, Scheme):
        return _scheme(control)
    options = "".join(
        f'<option value="{i}"{" selected" * (i == control.start)}>{escape(name)}</option>'
        for i, name in enumerate(control.names)
    )
    select = f'<label>{label}<select autocomplete="off">{options}</select></label>'
    if not isinstance(control, OpenChoice):
        return select
    field = f'data-prompt="{escape(control.prompt)}" data-example="{escape(control.example)}"'
    return f'<div class="burr-open-choice" {field}>{select}</div>'


def _slider(label: str, top: int, start: int) -> str:
    ends = f'min="0" max="{top}" step="1" value="{start}"'
    shown = '<span class="burr-value" aria-hidden="true"></span>'
    return f'<label>{label}<input type="range" {ends} autocomplete="off">{shown}</label>'


def _scheme(control: Scheme) -> str:
    sliders = scheme_sliders(control.first)
    legend = f"<legend>{escape(control.label)}</legend>"
    return f'<fieldset class="burr-scheme">{legend}{sliders}</fieldset>'


def scheme_sliders(removals: Sequence[int]) -> str:
    sliders = "".join(
        _slider(f"<span>At failure {stage}</span>", sum(removals), count)
        for stage, count in enumerate(removals[:-1], start=1)
    )
    return (
        f'<div data-spare="{sum(removals)}">{sliders}'
        f'<div class="burr-rest"><span>At failure {len(removals)}</span>'
        '<span>all that remain</span><span class="burr-value"></span></div></div>'
    )


def _data(drawn: Iterable[Frame], palette: Palette) -> dict[str, Any]:
    """A frame is [layout, read-out, panels, report]; a mark is [style, array, ...], by index."""
    layouts, styles, arrays, pieces = _Pool(), _Pool(), _Pool(), _Pool()
    legends: dict[tuple[int, int], dict[str, Any]] = {}
    frames = []
    for frame in drawn:
        layout, panels = layouts.index(frame.axes()), []
        for place, panel in enumerate(frame.panels):
            legend, marks = legends.setdefault((layout, place), {}), []
            for mark in panel.curves():
                style, (x, *heights) = palette.style(mark), mark.columns
                if mark.label:
                    legend.setdefault(mark.label, style)
                columns = [_rounded(x, panel.xlim, panel.xlog)]
                columns += [_rounded(y, panel.ylim, panel.ylog) for y in heights]
                marks.append([styles.index(style), *map(arrays.index, columns)])
            panels.append(marks)
        frames.append([layout, frame.readout, panels, [*map(pieces.index, frame.report)]])
    specs = [
        [_spec(panel, legends[layout, place]) for place, panel in enumerate(axes)]
        for axes, layout in layouts.items()
    ]
    pools = {"styles": list(styles), "arrays": list(arrays), "pieces": list(pieces)}
    return {"specs": specs, **pools, "frames": frames}


def _rounded(values: Array, limits: tuple[float, float], log: bool) -> tuple[float | None, ...]:
    """Keep what a screen can show, and pull far values in to where they are still off the chart."""
    low, high = limits
    if log:
        kept = [float(f"{v:.4g}") for v in np.clip(values, low / 1e6, high * 1e6)]
    else:
        span = high - low
        near = np.clip(values, low - 10 * span, high + 10 * span)
        kept = near.round(3 - math.floor(math.log10(span))).tolist()
    return tuple(None if v != v else int(v) if v.is_integer() and abs(v) < 1e9 else v for v in kept)


def _axis(field: str, title: str, limits: tuple[float, float], log: bool) -> dict[str, Any]:
    scale = {"domain": limits, "nice": False} | ({"type": "log"} if log else {"zero": False})
    axis: dict[str, Any] = {"title": title, "tickCount": 5, "format": ".6~g"}
    if log:
        values, names = log_ticks(limits)
        axis |= {"values": values, "tickCount": 100}
        if names:
            axis["labelExpr"] = f"{json.dumps(names)}[round(log(datum.value) / LN10)]"
    return {"field": field, "type": "quantitative", "scale": scale, "axis": axis}


def _spec(panel: Panel, legend: dict[str, tuple[str, str]]) -> dict[str, Any]:
    """One Vega-Lite chart, with a layer for each kind of mark; the script swaps its data."""

    def layer(kind: str, mark: dict[str, Any], **encoding: Any) -> dict[str, Any]:
        encoding |= {"detail": {"field": "mark"}}
        paint = "fill" if kind in ("band", "dot") else "stroke"
        return {
            "data": {"name": kind},
            "mark": mark | {"clip": True, paint: {"expr": "datum.color"}},
            "encoding": encoding,
        }

    line = {"type": "line", "strokeWidth": 2.2, "invalid": "break-paths-filter-domains"}
    order = {"field": "order", "type": "quantitative"}
    layers = [
        layer("band", {"type": "area", "opacity": 0.28}, y2={"field": "y2"}),
        layer("line", line, order=order),
        layer("dashed", line | {"strokeDash": _DASH}, order=order),
        layer("hollow", {"type": "point", "size": 50, "opacity": 1, "strokeWidth": 1.6}),
        layer("dot", {"type": "circle", "size": 60, "opacity": 1}),
    ]
    return {
        "title": {"text": panel.title, "color": _INK, "fontWeight": 600} if panel.title else "",
        "width": "container",
        "height": 215,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "background": "transparent",
        "encoding": {
            "x": _axis("x", panel.x, panel.xlim, panel.xlog),
            "y": _axis("y", panel.y, panel.ylim, panel.ylog),
        },
        "layer": layers + ([_legend(legend)] if legend else []),
        "config": {
            "aria": False,
            "view": {"stroke": None},
            "axis": {"labelColor": _INK, "titleColor": _INK, "titleFontWeight": 400}
            | {"labelFontSize": 12, "titleFontSize": 13, "gridColor": "#8883"},
        },
    }


def _legend(entries: dict[str, tuple[str, str]]) -> dict[str, Any]:
    """An empty layer whose legend draws each label with the symbol of its mark."""

    def by_kind(default: Any, **special: Any) -> dict[str, str]:
        lookup = {label: special.get(kind, default) for label, (kind, _) in entries.items()}
        return {"expr": f"{json.dumps(lookup)}[datum.value]"}

    legend = {
        "orient": "bottom",
        "title": None,
        "columns": 2 if max(map(len, entries)) <= 18 else 1,
        "labelColor": _INK,
        "labelFontSize": 12,
        "labelLimit": 270,
        "symbolSize": 250,
        "symbolType": by_kind(_SMALL_CIRCLE, line="stroke", dashed="stroke", band=_SWATCH),
        "symbolDash": by_kind([], dashed=_DASH),
        "symbolOpacity": by_kind(1, band=0.3),
        "symbolStrokeWidth": 2,
    }

    def paint(colors: list[str]) -> dict[str, Any]:
        scale = {"domain": list(entries), "range": colors}
        return {"field": "label", "type": "nominal", "scale": scale, "legend": legend}

    strokes = paint([color for _, color in entries.values()])
    fills = paint(["none" if kind == "hollow" else color for kind, color in entries.values()])
    return {"data": {"values": []}, "mark": "point", "encoding": {"stroke": strokes, "fill": fills}}
