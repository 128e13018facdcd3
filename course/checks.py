"""The three kinds of question that a machine marks.

A check is called with the names that a student's notebook left, and raises ``AssertionError``
with what to tell the student. Otter gets a copy of this file, so it imports no other of ours.
"""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

TOLERANCE = 1e-3
"""Four significant digits always meet it, and a classmate's numbers almost never do."""


@dataclass(frozen=True)
class Numbers:
    """All must be right, since one number alone may agree with a classmate's by chance."""

    marks: int
    right: dict[str, float]
    advice: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "right", {name: float(x) for name, x in self.right.items()})

    def __call__(self, names: Mapping[str, Any]) -> None:
        given = {name: _answer(names, name) for name in self.right}
        faults = [_fault(name, given[name], right) for name, right in self.right.items()]
        if any(faults):
            raise AssertionError(" ".join([*filter(None, faults), self.advice]))

    @property
    def key(self) -> str:
        return " and ".join(f"`{name}` is {right:.5g}" for name, right in self.right.items())


@dataclass(frozen=True)
class Derivation:
    """A closed form. ``right``, ``letters`` and ``when`` are as for the book's ``cr.Formula``."""

    marks: int
    name: str
    right: str
    letters: str
    when: str
    advice: str

    def __call__(self, names: Mapping[str, Any]) -> None:
        import sympy as sp

        from burrlib.classroom import Formula

        formula = Formula("", self.right, letters=self.letters, when=self.when)
        given = _answer(names, self.name)
        if isinstance(given, list) and len(given) == 1:  # As sp.solve returns it.
            (given,) = given
        try:
            if not isinstance(given, str | sp.Expr | int | float):
                raise ValueError(f"it is of type {type(given).__name__}")
            given = formula.read(given if isinstance(given, str) else sp.S(given))
        except ValueError as error:
            raise AssertionError(f"{self.name} cannot be read as a formula: {error}.") from None
        if given.has(sp.Integral, sp.Sum, sp.Derivative, sp.Limit):
            raise AssertionError(f"{self.name} is {given}, which is not yet a closed form.")
        if formula.judge(given).kind != "right":
            raise AssertionError(f"{self.name} is {given}, and not {self.right}. {self.advice}")

    @property
    def key(self) -> str:
        return f"`{self.name}` is `{self.right}`"


@dataclass(frozen=True)
class Function:
    """``cases`` pairs the arguments of each call with its right result."""

    marks: int
    name: str
    cases: list[tuple[tuple, float]]
    advice: str

    @classmethod
    def like(cls, marks: int, right: Callable, calls: list[tuple], advice: str) -> Self:
        return cls(marks, right.__name__, [(call, float(right(*call))) for call in calls], advice)

    def __call__(self, names: Mapping[str, Any]) -> None:
        function = _answer(names, self.name)
        for arguments, right in self.cases:
            call = f"{self.name}({', '.join(map(repr, arguments))})"
            try:
                given = function(*copy.deepcopy(arguments))
            except (Exception, SystemExit) as error:
                raise AssertionError(f"{call} raised {type(error).__name__}: {error}") from None
            if given is None:
                raise AssertionError(f"{self.name} returns nothing.")
            if fault := _fault(call, given, right):
                raise AssertionError(f"{fault} {self.advice}")

    @property
    def key(self) -> str:
        return f"`{self.name}` is tried on {len(self.cases)} calls"


Check = Numbers | Derivation | Function


def _answer(names: Mapping[str, Any], name: str) -> Any:
    if names.get(name, ...) is ...:
        raise AssertionError(f"{name} has no value.")
    return names[name]


def _fault(what: str, given: Any, right: float) -> str:
    try:
        (value,) = np.ravel(np.asarray(given, dtype=float))
    except (TypeError, ValueError, OverflowError):
        return f"{what} is of type {type(given).__name__}, and should be one number."
    if math.isclose(value, right, rel_tol=TOLERANCE, abs_tol=0 if right else 1e-12):
        return ""
    return f"{what} is {value:.5g}, and should be {right:.5g}."
