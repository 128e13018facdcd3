"""What an explorer shows at one setting: marks, in panels, with a read-out."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._numerics import Array
from ..figures.style import COLORS
from ..outputs.text import superscript


class Mark:
    """Marks with the same label share a colour and a legend entry; one with no label is grey.

    ``color`` names an entry of ``COLORS``.
    """

    def __init__(self, columns: Sequence[ArrayLike], label: str, color: str | None) -> None:
        if color is not None and color not in COLORS:
            raise ValueError(f"color is {color!r}; choose one of {', '.join(COLORS)}")
        arrays = [np.array(values, dtype=float, ndmin=1) for values in columns]
        self.columns: Sequence[Array] = np.broadcast_arrays(*arrays)
        self.label, self.color = label, color


class Line(Mark):
    """A curve through the points, in their order. NaN breaks it."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        *,
        color: str | None = None,
        dashed: bool = False,
    ) -> None:
        super().__init__((x, y), label, color)
        self.dashed = dashed


class Band(Mark):
    """The shaded region between two curves."""

    def __init__(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        label: str = "",
        *,
        color: str | None = None,
    ) -> None:
        super().__init__((x, low, high), label, color)


class Points(Mark):
    """Dots, filled or hollow."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        *,
        color: str | None = None,
        hollow: bool = False,
    ) -> None:
        super().__init__((x, y), label, color)
        self.hollow = hollow


class Rule(Mark):
    """A line across the panel: upright at ``x``, or level at ``y``."""

    def __init__(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        label: str = "",
        color: str | None = None,
        dashed: bool = False,
    ) -> None:
        if (x is None) == (y is None):
            raise ValueError("a Rule needs either x or y")
        super().__init__([[value for value in (x, y) if value is not None]], label, color)
        self.upright, self.dashed = y is None, dashed


@dataclass(frozen=True)
class Panel:
    """Marks on one pair of axes. ``x`` and ``y`` are the axis titles, in plain text."""

    marks: Sequence[Mark]
    _: KW_ONLY
    x: str
    y: str
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    xlog: bool = False
    ylog: bool = False
    title: str = ""

    def __post_init__(self) -> None:
        for name, log in (("xlim", self.xlog), ("ylim", self.ylog)):
            low, high = map(float, getattr(self, name))
            if not (0 if log else -np.inf) < low < high < np.inf:
                raise ValueError(f"{name} is {(low, high)}; it must rise, above 0 on a log axis")
            object.__setattr__(self, name, (low, high))

    def axes(self) -> "Panel":
        """The panel with nothing drawn on it."""
        return replace(self, marks=())

    def curves(self) -> list[Line | Band | Points]:
        """The marks, with each rule turned into a line from edge to edge."""
        return [self._across(m) if isinstance(m, Rule) else m for m in self.marks]  # type: ignore[misc]

    def _across(self, rule: Rule) -> Line:
        x, y = (rule.columns[0], self.ylim) if rule.upright else (self.xlim, rule.columns[0])
        return Line(x, y, rule.label, color=rule.color, dashed=rule.dashed)


class Frame:
    """One or two panels, and a sentence that gives their numbers.

    ``report`` is HTML to show under them, so escape any text in it. It comes in pieces, and a page
    stores a piece once, however many frames share it.
    """

    def __init__(self, *panels: Panel, readout: str, report: Sequence[str] = ()) -> None:
        if len(panels) not in (1, 2):
            raise ValueError(f"a frame has one or two panels; got {len(panels)}")
        self.panels, self.readout, self.report = panels, " ".join(readout.split()), report

    def axes(self) -> tuple[Panel, ...]:
        """The panels with nothing drawn on them."""
        return tuple(panel.axes() for panel in self.panels)

    def picture(self) -> bytes:
        """A value that differs between frames whose marks differ."""
        marks = [mark for panel in self.panels for mark in panel.marks]
        return b"".join(column.tobytes() for mark in marks for column in mark.columns)


class Palette:
    """Gives each label a colour when it first appears, and keeps it from frame to frame."""

    def __init__(self, first: Frame) -> None:
        marks = [mark for panel in first.panels for mark in panel.marks]
        self._assigned = {"": "grey"} | {m.label: m.color for m in marks if m.color and m.label}
        for mark in marks:
            self.color(mark)

    def color(self, mark: Mark) -> str:
        """The colour of a mark, as hex."""
        if not mark.color and mark.label not in self._assigned:
            used = list(self._assigned.values())
            self._assigned[mark.label] = min(COLORS, key=used.count)
        return COLORS[mark.color or self._assigned[mark.label]]

    def style(self, mark: Line | Band | Points) -> tuple[str, str]:
        """The kind of a mark, and its colour."""
        if isinstance(mark, Line):
            return "dashed" if mark.dashed else "line", self.color(mark)
        kind = "band" if isinstance(mark, Band) else "hollow" if mark.hollow else "dot"
        return kind, self.color(mark)


def log_ticks(limits: tuple[float, float]) -> tuple[list[float], dict[int, str]]:
    """Where a log axis has ticks, and their names by power if all are powers of ten."""
    powers = range(math.ceil(math.log10(limits[0])), math.floor(math.log10(limits[1])) + 1)
    if len(powers) <= 2:
        return [d * 10.0**p for p in range(powers.start - 1, powers.stop) for d in (1, 2, 5)], {}
    shown = powers[:: math.ceil(len(powers) / 6)]
    return [10.0**power for power in shown], {power: _power_of_ten(power) for power in shown}


def _power_of_ten(power: int) -> str:
    return f"{10.0**power:g}" if abs(power) < 4 else f"10{superscript(power)}"
