"""An explorer with a kernel behind it: ipywidgets for the controls, matplotlib for the picture."""

import base64
import textwrap
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from traitlets import Int, Tuple

from .controls import Again, Control, Scheme, Slider, TextBox
from .frames import Band, Frame, Line, Palette, Panel
from .style import STYLE, png, screen_width

if TYPE_CHECKING:
    from .explorer import Explorer


@np.errstate(all="ignore")
def picture(frame: Frame, palette: Palette, with_readout: bool = False) -> tuple[bytes, int]:
    """Draw a frame as a PNG; also return its width on screen."""
    width = 3.6 + 2.2 * len(frame.panels)
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(width, 4.5 if with_readout else 4.1))
        # Fixed margins, since a layout engine would shift the axes as the legend changes.
        figure.set_layout_engine("none")
        height = figure.get_figheight()
        margins = {"left": 0.8 / width, "right": 1 - 0.25 / width, "top": 1 - 0.3 / height}
        grid = figure.add_gridspec(
            1, len(frame.panels), bottom=1 - 2.8 / height, wspace=0.3, **margins
        )
        for index, panel in enumerate(frame.panels):
            _draw(figure.add_subplot(grid[index]), panel, palette)
        if with_readout:
            text = textwrap.fill(frame.readout, int(width * 14))
            figure.text(0.5, 0.01, text, ha="center", va="bottom", size=9, parse_math=False)
        return png(figure), screen_width(figure)


def image_tag(image: bytes, width: int, alt: str) -> str:
    """A PNG as HTML, which unlike an image widget can carry alt text."""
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
    if entries:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.22)}
        columns = 2 if len(entries) <= 6 else 3
        axes.legend(entries.values(), entries, ncols=columns, fontsize=9, columnspacing=1, **place)


def widget(explorer: "Explorer") -> widgets.VBox:
    """Build the controls, the picture and the read-out, wired together."""
    inputs = {name: _input(control) for name, control in explorer.controls.items()}
    image, readout = widgets.HTML(), widgets.HTML()

    def redraw(_: Any = None) -> None:
        frame = explorer.frame(**{name: box.value for name, box in inputs.items()})
        image.value = image_tag(*picture(frame, explorer.palette), explorer.alt)
        readout.value = f'<p role="status">{escape(frame.readout)}</p>'

    for box in inputs.values():
        box.observe(redraw, names="value")
    redraw()
    return widgets.VBox([*inputs.values(), image, readout]).add_class("burr-live")


def _again(control: Again) -> widgets.Button:
    button = widgets.Button(description=control.label, layout={"width": "14em"})
    button.add_traits(value=Int(0))
    button.on_click(lambda _: setattr(button, "value", (button.value + 1) % len(control.values)))
    return button


class _SchemeBuilder(widgets.VBox):
    """The sliders and the text are two views of ``value``, so they cannot disagree."""

    value = Tuple()

    def __init__(self, control: Scheme) -> None:
        self.text = widgets.Text(
            description=control.label,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "36em", "max_width": "98%"},
        )
        self.row = widgets.HBox(layout={"flex_flow": "row wrap"})
        self.rest, self.refusal = widgets.Label(), widgets.HTML()
        self.sliders: list[widgets.IntSlider] = []
        self._showing = False
        super().__init__([self.text, self.row, self.refusal])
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
            slider = widgets.IntSlider(
                description=f"At failure {stage}",
                continuous_update=False,
                layout={"width": "19em"},
            )
            slider.observe(self._slid, names="value")
            self.sliders.append(slider)
        in_use = self.sliders[: len(removals) - 1]
        for slider, count in zip(in_use, removals, strict=False):
            slider.max, slider.value = sum(removals), count
        self.row.children = [*in_use, self.rest]
        self.rest.value = f"At failure {len(removals)}, all that remain: {removals[-1]}"
        self.text.value = Scheme.write(removals)
        self.refusal.value = refusal and f'<span role="alert">{escape(refusal)}</span>'
        self._showing = False
        self.value = removals


def _input(control: Control) -> widgets.ValueWidget:
    if isinstance(control, Scheme):
        return _SchemeBuilder(control)
    if isinstance(control, Again):
        return _again(control)
    look = {
        "description": control.label,
        "style": {"description_width": "14em"},
        "layout": {"width": "36em", "max_width": "98%"},
    }
    if isinstance(control, TextBox):
        return widgets.Text(placeholder=control.example, continuous_update=False, **look)
    options = list(zip(control.names, control.values, strict=True))
    kind = widgets.SelectionSlider if isinstance(control, Slider) else widgets.Dropdown
    return kind(options=options, index=control.start, **look)
