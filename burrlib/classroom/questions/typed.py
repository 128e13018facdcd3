"""Reads a formula as a student types it: plain text, with or without signs for products."""

import math
import re
from collections.abc import Mapping
from tokenize import TokenError

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.parsing import sympy_parser as parser

from ..board.notation import Notation

Letters = Mapping[str, sp.Symbol]

_FUNCTIONS = {
    **dict.fromkeys(["ln", "log"], sp.log),
    **dict.fromkeys(["psi", "digamma"], sp.digamma),
    **{f.__name__: f for f in (sp.gamma, sp.exp, sp.sqrt, sp.cbrt, sp.factorial, sp.sinh, sp.cosh)},
}
# A phone capitalises the first word, and a spreadsheet all of it.
_NAMES = {
    case(name): value
    for name, value in (_FUNCTIONS | {"e": sp.E}).items()
    for case in (str.lower, str.title, str.upper)
}
_SPELLINGS = {"[": "(", "]": ")", "{": "(", "}": ")", "^": "**", "−": "-", "–": "-", "×": "*"}
_SPELLINGS |= {"·": "*", "÷": "/", "√": "sqrt", "Γ": "Gamma", "ψ": "psi", "∛": "cbrt", "⋅": "*"}
_SPELLINGS |= {"λ": "lambda", "μ": "mu", "σ": "sigma", "θ": "theta"}
_SPELLINGS |= dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_REWRITES = {
    r"\b(?:sp|np|sympy|numpy|math)\.": "",
    r"_\{(\w+)\}|_": r"\1",
    r"(?<=\d),(?=\d)": ".",
    r"([√∛])\s*([a-zA-Z]\d?|\d+)": r"\1(\2)",
}
_RANGE = re.compile(r"(?:(?<!\\),(?!\d)|\s(?:for|if|when)\s|\\quad).*(?:[<>≤≥]|\\[lg]e).*")
_GRAMMAR = (
    parser.auto_number,
    parser.rationalize,
    parser.implicit_multiplication,
    parser.implicit_application,
    parser.function_exponentiation,
)


def read(typed: str | sp.Expr, letters: Letters) -> sp.Expr:
    """Plain text, LaTeX or a SymPy expression. A left side and a closing range are passed over."""
    if isinstance(typed, str):
        text = _RANGE.sub("", re.split(r"(?<![<>!])=", typed)[-1]).strip("$ .")
        typed = Notation().read(text) if "\\" in text else _parse(text, letters)
    typed = typed.xreplace({sp.Float(math.e): sp.E})
    given = sp.nsimplify(typed, rational=True) if typed.has(sp.Float) else typed
    # In LaTeX, a letter with an index is read as a term of a sequence.
    names = {one: one.name + "".join(map(str, one.args)) for one in given.atoms(AppliedUndef)}
    given = given.xreplace({term: sp.Symbol(name) for term, name in names.items()})
    return given.xreplace({one: _letter(one.name, letters) for one in given.free_symbols})


def _letter(name: str, letters: Letters) -> sp.Symbol:
    if (bare := re.sub(r"[\\_]", "", name)) not in letters:
        raise _unknown(name, letters)
    return letters[bare]


def _unknown(name: str, letters: Letters) -> ValueError:
    return ValueError(f"it has {name}, and the letters here are {', '.join(letters)}")


def _parse(text: str, letters: Letters) -> sp.Expr:
    """SymPy's parser runs its input as Python, so only known words reach it."""
    known = _NAMES | dict(letters)
    aliases = {name: f"_{place}" for place, name in enumerate(known)}
    words = "|".join(sorted(known, key=len, reverse=True))
    text = re.sub("[⁰¹²³⁴-⁻]+", lambda power: f"^({power[0].translate(_RAISED)})", text)
    for old, new in _REWRITES.items():
        text = re.sub(old, new, text)
    pattern = rf"({words})|((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?|\*\*|[-+*/()!])|([^\W\d]+|\S)"
    tokens: list[str] = []
    for name, plain, other in re.findall(pattern, text.translate(str.maketrans(_SPELLINGS))):
        if other:
            raise _unknown(other, letters)
        if plain == "!":
            start = _last_operand(tokens)
            tokens[start:] = ["(", aliases["factorial"], "(", *tokens[start:], ")", ")"]
        else:
            tokens.append(aliases.get(name, plain))
    names = {aliases[name]: value for name, value in known.items()}
    try:
        result = parser.parse_expr(" ".join(tokens), names, _GRAMMAR)
    except (SyntaxError, TokenError, TypeError, IndexError, AttributeError):
        result = None
    if not isinstance(result, sp.Expr):
        raise ValueError("a bracket or a term is missing")
    return result


def _last_operand(tokens: list[str]) -> int:
    """Where the last letter, number or bracket begins."""
    depth = 0
    for place in reversed(range(len(tokens))):
        depth += (tokens[place] == ")") - (tokens[place] == "(")
        if depth == 0:
            return place
    return 0
