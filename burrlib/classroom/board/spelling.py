"""The tokens of a formula as a student types it: plain text, Python, LaTeX, or a mixture."""

import re
import unicodedata
from collections.abc import Collection

from .reader import LETTERS, Unreadable

LONGEST = 400
DEE = "∂"
"""A d with no space after it, which may start a differential."""

_FUNCTIONS = {
    **{name: rf"\{name}" for name in ("ln", "exp", "sqrt", "cosh", "sinh", "min", "max", "lim")},
    **{name: name for name in ("abs", "cbrt", "factorial", "diff", "log1p", "expm1")},
    **dict.fromkeys(["int", "integral", "integrate"], r"\int"),
    **dict.fromkeys(["sum", "summation"], r"\sum"),
    **dict.fromkeys(["prod", "product"], r"\prod"),
    **dict.fromkeys(["binom", "binomial", "choose"], r"\binom"),
    **dict.fromkeys(["psi", "digamma"], r"\psi"),
    **dict.fromkeys(["oo", "inf", "infty", "infinity"], r"\infty"),
    "log": r"\ln",
    "limit": r"\lim",
    "derivative": "diff",
    "var": r"\operatorname{Var}",
}
_WORDS = {
    # A phone capitalises the first word, and a spreadsheet all of it.
    case(word): token
    for word, token in _FUNCTIONS.items()
    for case in (str.lower, str.title, str.upper)
} | {letter[1:]: letter for letter in LETTERS}
_WORDS |= {"Pr": "P", "and": ","}
# Their letters would otherwise be read as a product.
_WORDS |= dict.fromkeys(["log10", "log2", "log_", "sin", "cos", "tan", "erf", "sign", "pow"], "")
_WORDS |= {"Gamma": r"\Gamma", "GAMMA": r"\Gamma", "Beta": "B"}
_WORDS |= {"hat": r"\hat", "bar": r"\bar", "eps": r"\varepsilon", "epsilon": r"\varepsilon"}
_COMMANDS = _WORDS | {"partial": DEE, "cdot": "*", "times": "*", "div": "/", "mid": r"\mid"}
_COMMANDS |= {"widehat": r"\hat", "overline": r"\bar", "varphi": r"\phi", "cap": ","}
_COMMANDS |= dict.fromkeys(["frac", "dfrac", "tfrac"], r"\frac")
_COMMANDS |= dict.fromkeys(["lvert", "rvert", "vert"], "|")
_COMMANDS |= dict.fromkeys(["to", "rightarrow"], r"\to") | {"lt": "<", "gt": ">"}
_COMMANDS |= dict.fromkeys(["le", "leq"], r"\le") | dict.fromkeys(["ge", "geq"], r"\ge")

_SIGNS = dict(zip("−–×·⋅∗÷₀₁₂₃₄₅₆₇₈₉’′", "--****/0123456789''", strict=True))
_SIGNS |= {"√": r"\sqrt ", "∛": " cbrt ", "∞": r"\infty ", "∫": r"\int ", "½": "(1/2)"}
_SIGNS |= dict.fromkeys("Σ∑", r"\sum ") | dict.fromkeys("Π∏", r"\prod ")
_SIGNS |= {"→": r"\to ", "≤": r"\le ", "≥": r"\ge ", "ℓ": r"\ell ", "∂": r"\partial "}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_REWRITES = {
    r"\b(?:sp|np|sympy|numpy|math)\.": "",
    r"\\(?:left|right)\.|\\mathrm(?= )": " ",
    r"\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|limits)(?![a-zA-Z])|\\[,;:! \\]|[$&]": " ",
    r"\\(?:mathrm|operatorname|mathbb|text)\{(d|e|E|P|[Vv]ar|ln|log|exp)\}": r" \1",
    r"(?:\||\\mid)\s*(?:\\text\{data\}|data)": "",
    r"([a-zA-Z])(?:_?hat(?![a-z{])|\u0302)": r"\\hat \1",
    r"(?<![dD]i)\\?gamma(?=\s*\()": r"\\Gamma",
    r"\\\{": "(",
    r"\\\}": ")",
    r"\*\*": "^",
    "->": r"\\to ",
    "<=": r"\\le ",
    ">=": r"\\ge ",
    r"\bE\s*\^(?![{(]?2[})]?\s*[\[(])": "e^",
    ";": ",",
}
_HAS_A_LIST = re.compile(r"(?i)\D,|,\D|(?:binom|choose|min|max|beta)\w*\(")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e-?\d{1,3}(?!\d))?"
_RANGE = re.compile(r"(?:(?<!\\),(?!\d)|\s(?:for|if|when)\s|\\quad)[^()]*(?:[<>≤≥]|\\[lg]eq?\b).*")


def without_range(text: str) -> str:
    """Drop a closing remark such as "for a > 0", and a full stop."""
    for found in _RANGE.finditer(text[:LONGEST]):
        before = text[: found.start()]
        if before.count("(") == before.count(")"):
            return before
    return text.strip().rstrip("$ .,")


def tokens_of(text: str, joined: Collection[str] = ()) -> list[str]:
    """``joined`` are names such as "Sp", whose second letter is an index."""
    if len(text) > LONGEST:
        raise Unreadable(text, f"it is longer than {LONGEST} characters")
    text = re.sub("[⁰¹²³⁴-⁻]+", lambda power: f"^({power[0].translate(_RAISED)})", text)
    text = re.sub(
        "[Α-ωϵϕ]", _greek, unicodedata.normalize("NFD", text).translate(str.maketrans(_SIGNS))
    )
    for old, new in _REWRITES.items():
        text = re.sub(old, new, text)
    if not _HAS_A_LIST.search(text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    words = "|".join(sorted([*joined, *_WORDS], key=len, reverse=True))
    pattern = rf"\\text\{{[a-zA-Z ]+\}}|\\[a-zA-Z]+|{words}|{_NUMBER}|\S"
    found, last = [], ""
    for match in re.finditer(pattern, text):
        token, touches = match[0], text[: match.start()].endswith(last)
        if token in joined:
            found += [token[0], "_", token[1:]]
        elif (
            token.isdigit() and touches and last.isalpha() and last != "e" and is_letter(found[-1])
        ):
            found += ["_", token]
        else:
            found.append(_token(token, text, match.end()))
        last = token
    return found


def is_letter(token: str) -> bool:
    return token in LETTERS or (len(token) == 1 and token.isalpha())


def _greek(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0], "").lower().removesuffix(" symbol").split(" ")[-1]
    name = name.replace("lamda", "lambda")
    return rf"\{name.title() if letter[0].isupper() else name} "


def _token(token: str, text: str, end: int) -> str:
    if token == "d" and re.match(r"[a-zA-Z\\]", text[end:]):
        return DEE
    if token.startswith(r"\text{") or re.fullmatch(rf"{_NUMBER}|[-+*/^_!'|,=<>(){{}}[\]]", token):
        return token
    if _WORDS.get(token, token.isascii() and token.isalpha()):
        return _WORDS.get(token, token)
    if _COMMANDS.get(token.removeprefix("\\")):
        return _COMMANDS[token[1:]]
    raise Unreadable(text, f"{token} has no meaning here")
