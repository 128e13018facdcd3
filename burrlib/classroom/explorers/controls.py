"""The controls of an explorer."""

import math
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from numbers import Integral, Real
from typing import Any

from ...designs.schemes import scheme

MAX_FRAMES = 5000


class Control:
    """A label, the values that it can take, and the one that it starts on."""

    rescales = False
    """Whether each of its values may have axes of its own."""

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        self.label = label
        self.values = [_tidy(value) for value in islice(values, MAX_FRAMES + 1)]
        self.count = len(self.values)
        if self.count > MAX_FRAMES:
            raise ValueError(
                f"the control {label!r} has over {MAX_FRAMES:,} values, which is the most "
                "frames that an explorer holds; take a coarser step"
            )
        self.names = [_name(value, digits=6) for value in self.values]
        if len(set(self.names)) < self.count:
            self.names = [_name(value, digits=12) for value in self.values]
        if not self.values or len(set(self.names)) < self.count:
            got = reprlib.repr(self.names)
            raise ValueError(f"the control {label!r} needs distinct values; got {got}")
        if start is not None and _tidy(start) not in self.values:
            raise ValueError(f"the control {label!r} cannot start on {start!r}: not in its values")
        self.start = 0 if start is None else self.values.index(_tidy(start))
        self.first, self.ends = self.values[self.start], [self.values[0], self.values[-1]]

    def at_first(self) -> str:
        """Where the control starts, for a picture that is shown without it."""
        return f"{self.label}: {self.names[self.start]}"


class Slider(Control):
    """A control with ordered values. The axes must hold still while it moves."""


class Choice(Control):
    """A drop-down list. Each choice may have axes of its own."""

    rescales = True


class OpenChoice(Choice):
    """A drop-down list of texts. Where Python runs, the reader may type another into it.

    A ``ValueError`` that the text provokes becomes the read-out.
    """

    def __init__(self, label: str, values: Iterable[str], *, prompt: str, example: str) -> None:
        super().__init__(label, values)
        self.prompt, self.example = prompt, example


class Again(Control):
    """A button that steps through the seeds 0 to ``runs`` - 1, to show sampling noise.

    With ``rescales``, each run may have axes of its own.
    """

    def __init__(
        self, label: str = "Run another test", runs: int = 20, *, rescales: bool = False
    ) -> None:
        super().__init__(label, range(runs))
        self.rescales = rescales

    def at_first(self) -> str:
        return ""


class Scheme(Control):
    """A censoring scheme that the reader builds, with a slider for each failure but the last.

    Its value is a tuple of removals. The sliders keep the units and the failures of ``start``.
    Where Python runs, the reader may also type a scheme of another size, and the sliders follow.
    """

    MAX_FAILURES, MAX_UNITS = 30, 200

    def __init__(self, label: str, start: str | Sequence[int]) -> None:
        first = self.read(start)
        spare, failures = sum(first), len(first)
        count = math.comb(spare + failures - 1, spare)
        if count < 2:
            raise ValueError(
                f"the control {label!r} needs two or more schemes to choose from; "
                "start it with at least two failures and one spare unit"
            )
        zeros = (0,) * (failures - 1)
        self.label, self.first, self.count = label, first, count
        self.ends = [(*zeros, spare), (spare, *zeros)]
        if count <= MAX_FRAMES:
            super().__init__(label, _shares(spare, failures), first)
            self.names = [self.write(value) for value in self.values]

    def at_first(self) -> str:
        return f"{self.label}: {self.write(self.first)}"

    def __getattr__(self, name: str) -> Any:
        """A scheme with too many rivals can be drawn, but they cannot be listed."""
        if name not in ("values", "names", "start"):
            raise AttributeError(name)
        raise ValueError(
            f"the control {self.label!r} has {self.count:,} schemes, and can list only "
            f"{MAX_FRAMES:,}; start it with fewer failures or fewer spare units"
        )

    @classmethod
    def read(cls, removals: str | Sequence[int]) -> tuple[int, ...]:
        """A scheme that is small enough to draw."""
        counts = tuple(scheme(removals).tolist())
        failures, units = len(counts), len(counts) + sum(counts)
        if failures > cls.MAX_FAILURES or units > cls.MAX_UNITS:
            raise ValueError(
                f"the scheme has {failures:,} failures among {units:,} units, and the picture "
                f"holds {cls.MAX_FAILURES} among {cls.MAX_UNITS}"
            )
        return counts

    @staticmethod
    def write(removals: Sequence[int]) -> str:
        """A scheme as the reader would type it."""
        return ", ".join(map(str, removals))

    @staticmethod
    def moved(removals: Sequence[int], stage: int, count: int) -> tuple[int, ...]:
        """Withdraw ``count`` at one stage. The others make way, the latest first."""
        counts, left = list(removals), sum(removals) - count
        counts[stage] = count
        for other in range(len(counts) - 1):
            if other != stage:
                counts[other] = min(counts[other], left)
                left -= counts[other]
        return (*counts[:-1], left)


class TextBox(Control):
    """Free text, in JupyterLab only; elsewhere its value is the empty string.

    A ``ValueError`` that the text provokes becomes the read-out.
    """

    def __init__(self, label: str, example: str) -> None:
        super().__init__(label, [""])
        self.example = example

    def at_first(self) -> str:
        return ""


def _shares(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    """Every way to share out a whole number, from all in the last part to all in the first."""
    if parts == 1:
        yield (total,)
        return
    for first in range(total + 1):
        yield from ((first, *rest) for rest in _shares(total - first, parts - 1))


def _tidy(value: Any) -> Any:
    """Drop NumPy's types, and the rounding noise of ``arange`` and ``linspace``."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float):
        return 0.0 if abs(value) < 1e-14 else float(f"{value:.12g}")
    return value


def _name(value: Any, digits: int) -> str:
    if not isinstance(value, Real):
        return str(value)
    text = f"{value:d}" if isinstance(value, Integral) else f"{float(value):.{digits}g}"
    return text.replace("-", "−")
