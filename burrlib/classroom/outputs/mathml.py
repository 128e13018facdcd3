"""MathML beside each formula of an output, for a host that typesets nothing in HTML.

latex2mathml writes full MathML, and browsers draw only MathML Core. So its result is respaced
as TeX would set it, and a formula that needs more than Core is left to the host.
"""

import re
from functools import cache
from html import unescape
from xml.etree.ElementTree import Element, tostring

_FORMULA = re.compile(r'<span class="math">(\\\(([^<]*)\\\))</span>')
_SCRIPTED = {"msub": 2, "msup": 2, "msubsup": 3, "munder": 2, "mover": 2, "munderover": 3}
_PARTS = _SCRIPTED | {"mfrac": 2, "mroot": 2} | dict.fromkeys(["mi", "mn", "mo", "mtext"], 0)
_ROWS = {"math", "mrow", "mstyle", "msqrt", "mtd", "mphantom"}
_TAGS = {*_PARTS, *_ROWS, "mspace", "mtable", "mtr"}
_ATTRIBUTES = {"accent", "columnalign", "displaystyle", "linethickness", "mathvariant", "maxsize"}
_ATTRIBUTES |= {"minsize", "movablelimits", "scriptlevel", "stretchy", "style", "width"}
_DROPPED = {"display", "fence", "form", "style", "xmlns"}
_SPELLING = {"*": "∗", "·": "⋅"}
_ACCENTS = {"^": "ˆ", "~": "˜", "¯": "‾", "―": "‾"}
_KINDS = dict.fromkeys("∞∂∇…/", "mi") | dict.fromkeys("±∓:;", "mo")
_LIMITS = {"msub": "munder", "msubsup": "munderover"}
_WITH_LIMITS = {"∑", "∏", "lim", "max", "min", "sup", "inf"}
_TALL, _LARGE, _PRIMES = {"mfrac", "mroot", "msqrt", "mtable"}, set("∑∏∫"), set("′″‴")
_OPENS, _CLOSES, _SIGNS = set("([{⟨|"), set(")]}⟩|!"), set("+−±∓")
_THIN = ".17em"


def beside_tex(html: str) -> str:
    """Add MathML to each formula. It is hidden until ``mathml.css`` puts it in the TeX's place.

    A sanitiser drops that sheet and MathML's tags, and would otherwise show the bare letters.
    """

    def both(formula: re.Match[str]) -> str:
        if not (drawn := mathml(unescape(formula[2]))):
            return formula[0]
        hidden = f'<span style="display:none">{drawn}</span>'
        return f'<span class="math">{hidden}<span>{formula[1]}</span></span>'

    return _FORMULA.sub(both, html)


@cache
def mathml(latex: str) -> str | None:
    """A formula as MathML Core, or None if it cannot be written so."""
    from latex2mathml.converter import convert_to_element

    try:
        math = convert_to_element(latex)
    except Exception:  # Its errors have no common base, and bad LaTeX raises built-in ones too.
        return None
    for element in math.iter():
        _respell(element)
    if not all(map(_is_core, math.iter())):
        return None
    _arrange(math, small=False, display=False)
    return tostring(math, encoding="unicode", short_empty_elements=False)


def _respell(element: Element) -> None:
    """Give a symbol the character, kind and slant that it has in TeX."""
    element.attrib = {name: value for name, value in element.items() if name not in _DROPPED}
    if element.tag == "mover" and len(element) == 2 and element[1].tag == "mo":
        accent = unescape(element[1].text or "")
        element[1].text = _ACCENTS.get(accent, accent)
        element.set("accent", "true")
    typed = element.text or ""
    text = unescape(typed)
    if element.tag == "mtext":
        element.text = re.sub(r"\\([%&#_$])", r"\1", text)
    elif text:
        element.text = _SPELLING.get(text, text)
        element.tag = "mo" if _is_name(element) else _KINDS.get(text, element.tag)
        # The letter in \mathrm{d} differs from a plain one only by coming as an entity.
        if element.tag == "mi" and typed != text and re.fullmatch("[A-Za-zΑ-ϵ∂∇]", text):
            element.attrib.setdefault("mathvariant", "normal")
            if re.match("[α-ϵ]", text):  # Only fonts for mathematics have Core's italic Greek.
                element.set("style", "font-style:italic")


def _is_core(element: Element) -> bool:
    unread = element.tag != "mtext" and re.search(r"[\\&]", element.text or "")
    return (
        element.tag in _TAGS
        and len(element) == _PARTS.get(element.tag, len(element))
        and set(element.keys()) <= _ATTRIBUTES
        and element.get("mathvariant", "normal") == "normal"
        and not unread
    )


def _is_name(element: Element) -> bool:
    """Such as ln or Var."""
    return bool(re.fullmatch("[A-Za-z]{2,}", element.text or "")) and element.tag != "mtext"


def _arrange(element: Element, small: bool, display: bool) -> None:
    """Drop needless rows and set the spaces. ``small`` is true in type of a script's size."""
    display = {"true": True, "false": False}.get(element.get("displaystyle", ""), display)
    element[:] = map(_unwrapped, element)
    if element.tag in _ROWS:
        for place in range(len(element)):
            _space(element, place, small)
        # Chromium leaves room for its widest bracket, even where none is needed.
        if not any(part.tag in _TALL or part.text in _LARGE for part in element.iter()):
            for bracket in element.findall("mo[@stretchy]"):
                bracket.set("stretchy", str("minsize" in bracket.attrib).lower())
    elif element.tag in ("msup", "msubsup") and element[-1].text in _PRIMES:
        # A font's prime is small and raised already, so it follows the rest.
        rest = Element("msub" if element.tag == "msubsup" else "mrow")
        rest.extend(element[:-1])
        element.tag, element[:-1] = "mrow", [_unwrapped(rest)]
    elif element.tag in _LIMITS and element[0].text in _WITH_LIMITS:
        element.tag = _LIMITS[element.tag]
        element[0].set("movablelimits", "true")
    fraction = element.tag == "mfrac"
    for place, child in enumerate(element):
        shrinks = (fraction and not display) or (element.tag in _SCRIPTED and place > 0)
        _arrange(child, small or shrinks, display and not (shrinks or fraction))


def _unwrapped(element: Element) -> Element:
    while element.tag == "mrow" and len(element) == 1:
        element = element[0]
    return element


def _space(row: Element, place: int, small: bool) -> None:
    """Core spaces a function's name, a sign and anything in a script as it would a relation."""
    symbol = _nucleus(row[place])
    if symbol.tag != "mo":
        return
    before = _nucleus(row[place - 1]) if place else None
    follows_term = before is not None and (before.tag != "mo" or before.text in _CLOSES)
    if _is_name(symbol):
        after = _nucleus(row[place + 1]) if place + 1 < len(row) else None
        while after is not None and len(after) and after.tag == "mrow":
            after = after[0]
        symbol.set("lspace", _THIN if follows_term else "0")
        symbol.set("rspace", "0" if after is None or after.text in _OPENS else _THIN)
    elif (
        symbol.text == "|"
        or (symbol.text in _SIGNS and before is not None and not follows_term)
        or (small and symbol.text not in _OPENS | _CLOSES)
    ):
        symbol.attrib |= {"lspace": "0", "rspace": "0"}


def _nucleus(element: Element) -> Element:
    return _nucleus(_unwrapped(element[0])) if element.tag in _SCRIPTED else element
