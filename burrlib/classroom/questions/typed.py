"""Reads an answer that is a formula, in the letters that its question allows."""

import math
import re
from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from ..board.notation import Notation
from ..board.reader import Unreadable
from ..board.spelling import without_range
from ..board.typesetter import Context, readings

Letters = Mapping[str, sp.Symbol]


def read(typed: str | sp.Expr, letters: Letters) -> sp.Expr:
    """Plain text, LaTeX or a SymPy expression. A left side and a closing range are passed over."""
    if isinstance(typed, str):
        text = without_range(re.split(r"(?<![<>!])=", typed)[-1])
        joined = [name for name in letters if re.fullmatch("[A-Z][a-z]", name)]
        try:
            typed = Notation().read(next(readings(text, Context(joined=joined))))
        except Unreadable as error:
            raise ValueError(error.reason) from None
    typed = typed.xreplace({sp.Float(math.e): sp.E})
    given = sp.nsimplify(typed, rational=True) if typed.has(sp.Float) else typed
    # In LaTeX, a letter with an index is read as a term of a sequence.
    names = {one: one.name + "".join(map(str, one.args)) for one in given.atoms(AppliedUndef)}
    given = given.xreplace({term: sp.Symbol(name) for term, name in names.items()})
    return given.xreplace({one: _letter(one.name, letters) for one in given.free_symbols})


def _letter(name: str, letters: Letters) -> sp.Symbol:
    if (bare := re.sub(r"[\\_]", "", name)) not in letters:
        raise ValueError(f"it has {name}, and the letters here are {', '.join(letters)}")
    return letters[bare]
