"""One function from control values to a frame."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from types import FunctionType
from typing import Any

from ...results import NoEstimate
from ..figures import digest
from .controls import MAX_FRAMES, Choice, Control, OpenChoice, Scheme, TextBox
from .frames import Frame, Palette


class Drawing:
    """A function that draws a frame, with the controls for its arguments."""

    draws_ahead = True
    """Whether a notebook may spend some seconds on slow frames before they are asked for."""
    _controls_must_move = True

    def __init__(self, draw: Callable[..., Frame], *, alt: str, **controls: Control) -> None:
        # Only the site's build draws every scheme, so only it need refuse a large one.
        _limit_frames(control for control in controls.values() if not isinstance(control, Scheme))
        self._draw, self.alt, self.controls = (
            _with_own_globals(draw),
            " ".join(alt.split()),
            controls,
        )
        self._start = {name: control.first for name, control in controls.items()}
        began = time.process_time()
        self.first = self._draw(**self._start)
        self.palette = Palette(self.first)
        self._ends = list(self._try_the_ends())
        self.seconds_a_frame = (time.process_time() - began) / (1 + len(self._ends))

    def frame(self, **values: Any) -> Frame:
        """The frame at these values; a control that is not named stays at its start."""
        values = self._start | values
        typed = any(
            isinstance(control, TextBox | OpenChoice) and values[name] not in control.values
            for name, control in self.controls.items()
        )
        try:
            return self._draw(**values)
        except NoEstimate as error:
            return Frame(*self.first.axes(), readout=f"No estimate exists here: {error}.")
        except ValueError as error:
            if not typed:
                raise
            return Frame(*self.first.axes(), readout=f"That cannot be used: {error}.")

    def frames(self) -> Iterator[Frame]:
        """Every frame, with the last control changing fastest."""
        _limit_frames(self.controls.values())
        layouts: dict[tuple[Any, ...], Any] = {}
        for values in product(*(control.values for control in self.controls.values())):
            setting = dict(zip(self.controls, values, strict=True))
            frame = self.frame(**setting)
            chosen = tuple(v for n, v in setting.items() if self.controls[n].rescales)
            drawn = any(panel.marks for panel in frame.panels)
            if drawn and layouts.setdefault(chosen, frame.axes()) != frame.axes():
                raise ValueError(f"the axes must hold still while a slider moves; see {setting}")
            yield frame

    def _try_the_ends(self) -> Iterator[tuple[str, Frame]]:
        """Draw each control at its ends, where nbval can compare them; it moves no slider."""
        for name, control in self.controls.items():
            if isinstance(control, TextBox):
                values: Sequence[Any] = [control.example]
            else:
                values = control.values if isinstance(control, Choice) else control.ends
            frames = [self.frame(**{name: value}) for value in values]
            idle = all(frame.picture() == self.first.picture() for frame in frames)
            if idle and self._controls_must_move:
                raise ValueError(f"the control {control.label!r} does not change the picture")
            for value, frame in zip(values, frames, strict=True):
                yield f"{name} = {value}", frame

    def __repr__(self) -> str:
        ends = [f"{setting}: {frame.readout}" for setting, frame in self._ends]
        return "\n".join([f"Explorer: {self.alt}", self.first.readout, *ends])

    def plain_form(self) -> str:
        """The read-outs and a digest of the curves, for nbval."""
        frames = [self.first, *(frame for _, frame in self._ends)]
        return "\n".join([repr(self), *(f"Drawn: {digest.of_frame(frame)}" for frame in frames)])


def _limit_frames(controls: Iterable[Control]) -> None:
    sizes = [control.count for control in controls]
    if math.prod(sizes) > MAX_FRAMES:
        raise ValueError(
            f"these controls make {' x '.join(map(str, sizes))} = {math.prod(sizes):,} frames, "
            f"and the limit is {MAX_FRAMES:,}; give a control fewer values"
        )


def _with_own_globals(draw: Callable[..., Frame]) -> Callable[..., Frame]:
    """Copy the notebook's names, so that a later cell that reuses one cannot alter the explorer."""
    if not isinstance(draw, FunctionType):
        return draw
    names = dict(draw.__globals__)

    def rebound(function: FunctionType) -> FunctionType:
        copy = FunctionType(
            function.__code__, names, function.__name__, function.__defaults__, function.__closure__
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    for name, value in draw.__globals__.items():
        if isinstance(value, FunctionType) and value.__globals__ is draw.__globals__:
            names[name] = rebound(value)
    return rebound(draw)
