"""An explorer with a kernel behind it: ipywidgets for the controls, and SVG for the picture."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from html import escape
from itertools import product
from operator import ne
from typing import Any

import ipywidgets as widgets
from traitlets import Any as Anything
from traitlets import Int, Tuple

from .. import lab
from ..outputs.markup import asset, with_assets
from ..outputs.mathml import beside_tex
from . import svg
from .controls import Again, Control, OpenChoice, Scheme, Slider, TextBox
from .drawing import Drawing
from .frames import Frame

Setting = tuple[int | str | tuple[int, ...], ...]
"""For each control, the place of its value in the list, or else a text or a scheme."""

SLOW_SECONDS, AHEAD_SECONDS = 0.02, 8.0
"""Frames that take longer than the first are drawn ahead, for no longer than the second."""
_FRAMES_KEPT = 500
_AS_ON_COLAB = widgets.__version__.startswith("7.")


def show(explorer: Drawing) -> dict[str, Any]:
    """The widget's form of the output. A picture goes before it, for when its kernel has gone."""
    first = svg.figure(explorer.first, explorer.palette, explorer.alt)
    lab.add(
        f'<div class="burr-asleep" style="display:none">{first}<div>'
        f"<p>{escape(explorer.first.readout)}</p>"
        "<p><em>For the controls, choose Run &gt; Run All Cells.</em></p></div></div>"
    )
    return {lab.WIDGET: widget(explorer).get_view_spec()}


def widget(explorer: Drawing) -> widgets.Box:
    """Build the controls, the read-out and the picture, wired together."""
    inputs = [_input(control) for control in explorer.controls.values()]
    picture, readout = widgets.HTML(), widgets.HTML()

    @lru_cache(_FRAMES_KEPT)
    def drawn(setting: Setting) -> tuple[str, str]:
        values = {
            name: control.values[choice] if isinstance(choice, int) else choice
            for (name, control), choice in zip(explorer.controls.items(), setting, strict=True)
        }
        frame = explorer.frame(**values)
        return svg.figure(frame, explorer.palette, explorer.alt) + _report(frame), frame.readout

    def redraw(_: Any = None) -> None:
        try:
            picture.value, words = drawn(tuple(box.value for box in inputs))
        except Exception as error:
            # JupyterLab would only log it, and leave the old picture beside the new setting.
            picture.value, words = "", f"This cannot be drawn. {type(error).__name__}: {error}"
        readout.value = f'<p role="status">{escape(words)}</p>'

    for box in inputs:
        box.observe(redraw, names="value")
    if explorer.draws_ahead and explorer.seconds_a_frame > SLOW_SECONDS:
        _draw_ahead(drawn, _settings(explorer, tuple(box.value for box in inputs)))
    redraw()
    side = widgets.VBox([*inputs, readout]).add_class("burr-side")
    parts = [side, picture]
    if _AS_ON_COLAB:  # Front ends of that age lose the style sheet that ``lab.add`` sends.
        sheet = f"<style>{asset('lab.css')}</style>"
        parts.append(widgets.HTML(sheet, layout={"display": "none"}))
    return widgets.Box(parts).add_class("burr-live")


def _report(frame: Frame) -> str:
    """MathJax never visits a widget, so its formulas are MathML."""
    html = beside_tex("".join(frame.report))
    return html and with_assets(f'<div class="burr-device burr-report">{html}</div>')


def _settings(explorer: Drawing, start: Setting) -> list[Setting]:
    """Those that move the fewest controls come first. A text or a scheme stays as it starts."""
    choices = [
        range(control.count) if isinstance(first, int) else [first]
        for control, first in zip(explorer.controls.values(), start, strict=True)
    ]
    settings: list[Setting] = list(product(*choices))
    return sorted(settings, key=lambda one: sum(map(ne, one, start)))


def _draw_ahead(drawn: Callable[[Setting], object], settings: list[Setting]) -> None:
    deadline = time.process_time() + AHEAD_SECONDS
    for setting in settings[:_FRAMES_KEPT]:
        if time.process_time() > deadline:
            break
        with suppress(Exception):  # The reader is told on reaching that setting.
            drawn(setting)


def _labelled(control: Control) -> dict[str, Any]:
    """ipywidgets hands a label to MathJax, which would take two dollar signs for a formula."""
    if not {"$", "\\"} & set(control.label):
        return {"description": control.label}
    shielded = f'<span class="tex2jax_ignore mathjax_ignore">{escape(control.label)}</span>'
    if _AS_ON_COLAB:  # Every label is HTML there.
        return {"description": shielded, "description_tooltip": control.label}
    return {"description": shielded, "description_allow_html": True, "tooltip": control.label}


def _again(control: Again) -> widgets.Button:
    button = widgets.Button(description=control.label)
    button.add_traits(value=Int(0))
    button.on_click(lambda _: setattr(button, "value", (button.value + 1) % len(control.values)))
    return button


class _SchemeBuilder(widgets.VBox):
    """The sliders and the text are two views of ``value``, so they cannot disagree."""

    value = Tuple()

    def __init__(self, control: Scheme) -> None:
        self.text = widgets.Text(continuous_update=False, **_labelled(control))
        self.stages = widgets.VBox().add_class("burr-stages")
        self.rest, self.refusal = widgets.Label(), widgets.HTML()
        self.sliders: list[widgets.IntSlider] = []
        self._showing = False
        super().__init__([self.text, self.stages, self.refusal])
        self.text.observe(self._typed, names="value")
        self._show(control.first)

    def _typed(self, change: Any) -> None:
        if self._showing:
            return
        try:
            removals = Scheme.read(change.new)
        except ValueError as error:
            self._show(self.value, f"“{change.new[:40]}” cannot be used: {error}.")
        else:
            self._show(removals)

    def _slid(self, change: Any) -> None:
        if not self._showing:
            self._show(Scheme.moved(self.value, self.sliders.index(change.owner), change.new))

    def _show(self, removals: tuple[int, ...], refusal: str = "") -> None:
        self._showing = True
        for stage in range(len(self.sliders) + 1, len(removals)):
            slider = widgets.IntSlider(description=f"At failure {stage}")
            slider.observe(self._slid, names="value")
            self.sliders.append(slider)
        in_use = self.sliders[: len(removals) - 1]
        for slider, count in zip(in_use, removals, strict=False):
            slider.max, slider.value = sum(removals), count
        self.stages.children = [*in_use, self.rest]
        self.rest.value = f"At failure {len(removals)}, all that remain: {removals[-1]}"
        self.text.value = Scheme.write(removals)
        self.refusal.value = refusal and f'<span role="alert">{escape(refusal)}</span>'
        self._showing = False
        self.value = removals


class _OpenDropdown(widgets.VBox):
    """A typed text joins the list, so the list always names what is drawn."""

    value = Anything()

    def __init__(self, control: OpenChoice) -> None:
        self.listed = _places(control)
        self.menu = widgets.Dropdown(options=self.listed, **_labelled(control))
        self.text = widgets.Text(
            description=control.prompt, placeholder=control.example, continuous_update=False
        )
        super().__init__([self.menu, self.text])
        widgets.dlink((self.menu, "value"), (self, "value"))
        self.text.observe(self._typed, names="value")

    def _typed(self, change: Any) -> None:
        text = change.new.strip()
        with self.hold_trait_notifications():  # New options choose the first for a moment.
            self.menu.options = [*self.listed, (text, text)] if text else self.listed
            self.menu.value = text or 0


def _places(control: Control) -> list[tuple[str, int]]:
    return [(name, place) for place, name in enumerate(control.names)]


def _input(control: Control) -> widgets.ValueWidget:
    if isinstance(control, Scheme):
        return _SchemeBuilder(control)
    if isinstance(control, Again):
        return _again(control)
    if isinstance(control, OpenChoice):
        return _OpenDropdown(control)
    if isinstance(control, TextBox):
        return widgets.Text(
            placeholder=control.example, continuous_update=False, **_labelled(control)
        )
    kind = widgets.SelectionSlider if isinstance(control, Slider) else widgets.Dropdown
    return kind(options=_places(control), index=control.start, **_labelled(control))
