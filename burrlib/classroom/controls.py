"""The controls of an explorer."""

from collections.abc import Iterable
from numbers import Real
from typing import Any


class Control:
    """A label, the values that it can take, and the one that it starts on."""

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        self.label = label
        self.values = [_tidy(value) for value in values]
        self.names = [_name(value) for value in self.values]
        if not self.values or len(set(self.names)) < len(self.names):
            raise ValueError(f"the control {label!r} needs distinct values; got {self.names}")
        if start is not None and _tidy(start) not in self.values:
            raise ValueError(f"the control {label!r} cannot start on {start!r}: not in its values")
        self.start = 0 if start is None else self.values.index(_tidy(start))


class Slider(Control):
    """A control with ordered values. The axes must hold still while it moves."""


class Choice(Control):
    """A drop-down list. Each choice may have axes of its own."""


class Again(Control):
    """A button that steps through the seeds 0 to ``runs`` - 1, to show sampling noise."""

    def __init__(self, label: str = "Run another test", runs: int = 20) -> None:
        super().__init__(label, range(runs))


class TextBox(Control):
    """Free text, in JupyterLab only; elsewhere its value is the empty string.

    A ``ValueError`` that the text provokes becomes the read-out.
    """

    def __init__(self, label: str, example: str) -> None:
        super().__init__(label, [""])
        self.example = example


def _tidy(value: Any) -> Any:
    """Drop NumPy's types, and the rounding noise of ``arange`` and ``linspace``."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return 0.0 if abs(value) < 1e-14 else float(f"{value:.12g}")
    return value


def _name(value: Any) -> str:
    return f"{value:g}".replace("-", "−") if isinstance(value, Real) else str(value)
