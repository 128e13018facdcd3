"""A lesson's blackboard: it checks each derivation before it shows it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..outputs.markup import Device
from .chain import NAMES, THEN, Step, overall, steps_of
from .links import Trial
from .notation import Notation
from .writing import Result, Steps, summary


class FalseStep(AssertionError):
    """A line of a derivation that does not follow from the one before."""


class Board:
    r"""Shows derivations in the order in which they are typed, with every link checked.

    Parameters
    ----------
    *notation
        What the lesson's names stand for, in LaTeX: ``w = \ln(1 + x^c)``, ``R(x) = e^{-kw}``,
        ``w_0 = 0`` or ``k \sim \text{Gamma}(A, B)``. Each may use those before it.
    """

    def __init__(self, *notation: str) -> None:
        self._notation = Notation(*notation)
        self._results: dict[str, Result] = {}

    def derive(
        self,
        chain: str,
        *,
        sympy: Any = None,
        given: Sequence[str] = (),
        when: str = "",
        name: str = "",
        result: tuple[int, str] | None = None,
    ) -> Steps:
        r"""A chain of equalities, which ends in a boxed result.

        Parameters
        ----------
        chain
            The left side, and then a line for each step: a link, an expression, and ``%`` with
            the reason. The links are ``=``, ``<``, ``>``, ``\le``, ``\ge`` and ``\propto`` (in
            k). The first may be ``:=``, where the left side is only a name.
        sympy
            SymPy's own result, which the last line must match.
        given
            Further notation, for this derivation alone.
        when
            The conditions, such as ``a > -B, m \ge 2``. They are shown, and choose the points.
        name
            What :meth:`summary` calls the result.
        result
            Its number on the page, and a title that says what is found. A solution has none.
        """
        steps, notation = steps_of(chain), self._notation.extended(*given)
        _require_form(steps, solving=False)
        trial, relation = Trial.under(when, notation), overall(steps)
        skipped = int(steps[1].link == NAMES)
        values = [notation.read(step.latex) for step in steps[skipped:]]
        if len(values) == 1 and sympy is None:
            raise ValueError("a name and one line leave nothing to check; add a step, or sympy=")
        for line, (before, after) in enumerate(pairwise(values), start=skipped + 1):
            _require(trial.fault(before, steps[line].link, after), line, steps[line])
        if sympy is not None:
            link = relation if relation == r"\propto" else "="
            fault = trial.fault(notation.adopt(sympy), link, values[-1])
            _require(fault, len(steps) - 1, steps[-1], "does not match SymPy's result")
        box = Result(
            steps[0].latex, relation, steps[-1].latex, when, _backing(sympy), *result or ()
        )
        return self._keep(name, box, steps, notation)

    def solve(
        self,
        chain: str,
        *,
        sympy: Any = None,
        given: Sequence[str] = (),
        when: str = "",
        name: str = "",
        result: tuple[int, str] | None = None,
    ) -> Steps:
        r"""An equation, solved a line at a time. The arguments are those of :meth:`derive`.

        Each line after the first starts with ``\Rightarrow``, and the last has the unknown alone
        on its left, where it may wear a hat. Every line must involve the unknown, and hold at
        the solution.
        """
        steps, notation = steps_of(chain), self._notation.extended(*given)
        _require_form(steps, solving=True)
        trial = Trial.under(when, notation)
        left, _, right = (part.strip() for part in steps[-1].latex.partition("="))
        unknown, root = notation.read(left.removeprefix(r"\hat")), notation.read(right)
        if not unknown.is_Symbol or unknown in root.free_symbols:
            raise ValueError(f"the last line must give a letter with no definition; got {left}")
        for line, step in enumerate(steps[:-1], start=1):
            sides = notation.read_sides(step.latex)
            if trial.fault(sides[0], "=", sides[1]) is None:
                _require(f"it holds whatever {unknown} is", line, step, "says nothing")
            one, other = (side.subs(unknown, root) for side in sides)
            _require(trial.fault(one, "=", other), line, step, f"fails at {left} = {right}")
        if sympy is not None:
            fault = trial.fault(notation.adopt(sympy), "=", root)
            _require(fault, len(steps), steps[-1], "does not match SymPy's result")
        box = Result(left, "=", right, when, _backing(sympy), *result or ())
        return self._keep(name, box, steps, notation)

    def quote(
        self, chain: str, *, when: str = "", name: str = "", result: tuple[int, str]
    ) -> Steps:
        """A result that nothing checks: a left side, and one line whose reason is its source."""
        steps = steps_of(chain)
        _require_form(steps, solving=False)
        if len(steps) > 2:
            raise ValueError("a quoted result has one line; steps belong in derive, to be checked")
        box = Result(steps[0].latex, overall(steps), steps[1].latex, when, "quoted", *result)
        return self._keep(name, box, steps, self._notation)

    def summary(self, **rows: tuple[str, str]) -> Device:
        """The named results again, each with a title and the ``burrlib`` call that computes it."""
        if missing := [name for name in rows if name not in self._results]:
            raise ValueError(f"no derivation is named {missing[0]}; run the cells above first")
        return summary([(*row, self._results[name]) for name, row in rows.items()])

    def _keep(self, name: str, result: Result, steps: list[Step], notation: Notation) -> Steps:
        if name:
            self._results[name] = result
        return Steps(steps, result, notation.definitions)


def _backing(sympy: Any) -> str:
    return "checked" if sympy is None else "derived"


def _require_form(steps: list[Step], solving: bool) -> None:
    if len(steps) < 2:
        raise ValueError("a derivation needs a second line, which starts with its link")
    for place, step in enumerate(steps):
        if place and ((step.link == THEN) != solving or (step.link == NAMES and place > 1)):
            raise ValueError(f"{step.link} cannot start the line {step.latex}")
        if (place or solving) and not step.reason:
            raise ValueError(f"the line {step.latex} needs its reason, after a % sign")


def _require(fault: str | None, line: int, step: Step, verdict: str = "does not follow") -> None:
    if fault:
        raise FalseStep(f"line {line} ({step.reason}) {verdict}: {step.latex}\n{fault}")
