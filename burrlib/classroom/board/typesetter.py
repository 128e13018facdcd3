r"""Rewrites a typed formula as the book's LaTeX, with every bracket in place.

The board's reader reads that, and the student is shown it, so the two cannot differ. Where people
read a formula in two ways, as with ``1/2q`` or ``ln kw``, it has more than one reading.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate, combinations, pairwise, takewhile

from .reader import CLOSERS, Unreadable
from .spelling import DEE, is_letter, tokens_of

_END = ""
_SIGNS = ("+", "-")
_BETWEEN = {*_SIGNS, "=", "<", ">", r"\le", r"\ge", r"\to", r"\mid", ","}
_SERIES = (r"\sum", r"\prod")
_FUNCTIONS = {r"\ln", r"\exp", r"\cosh", r"\sinh", r"\Gamma", r"\psi", r"\min", r"\max"}
_FORMS = {r"\sqrt": r"\sqrt{%s}", "cbrt": r"\sqrt[3]{%s}", "abs": r"\left|%s\right|"}
_FORMS |= {"log1p": r"\ln\left(1 + %s\right)", "expm1": r"\left(e^{%s} - 1\right)"}
_FORMS |= {"factorial": r"\left(%s\right)!", r"\hat": r"\hat %s", r"\bar": r"\bar %s"}
_DEEPEST, _MOST_DERIVATIVES = 30, 4


@dataclass(frozen=True)
class Context:
    """What the page's names are, where that decides a reading."""

    functions: Mapping[str, str] = field(default_factory=dict)
    """Each with its own arguments, which a reader may leave out, as in dF/dx."""
    constants: Collection[str] = ()
    joined: Collection[str] = ()


def readings(text: str, context: Context) -> Iterator[str]:
    """The likeliest reading, and then those that settle some doubts in the other way."""
    tokens = tokens_of(text, context.joined)
    first = _Typesetter(tokens, context, set())
    yield first.whole()
    doubts = range(min(first.doubts, 5))
    for flipped in (set(some) for count in doubts for some in combinations(doubts, count + 1)):
        try:
            yield _Typesetter(tokens, context, flipped).whole()
        except Unreadable:
            continue


def _round(latex: str) -> str:
    return rf"\left({latex}\right)"


def _bare(latex: str) -> str:
    """Without brackets that enclose all of it."""
    depth = 0
    for sign in re.finditer(r"\\left|\\right", latex):
        depth += 1 if sign[0] == r"\left" else -1
        if depth == 0:
            whole = sign.end() == len(latex) - 1 and latex.startswith((r"\left(", r"\left["))
            return _bare(latex[6:-7]) if whole else latex
    return latex


def _joined(factors: list[str]) -> str:
    parts = (rf"\cdot {one}" if i and one[0].isdigit() else one for i, one in enumerate(factors))
    return " ".join(parts) or "1"


def _differential(letter: str) -> str:
    return rf"\,d{letter}"


def _slope(letter: str) -> str:
    return r"\frac{\partial}{\partial d}" if letter == "d" else rf"\frac{{d}}{{d{letter}}}"


class _Typesetter:
    def __init__(self, tokens: list[str], context: Context, flipped: set[int]) -> None:
        self.rest, self.context, self.flipped = list(tokens), context, flipped
        self.doubts = self.depth = self.derivatives = self.open_bars = 0
        self.in_event = False
        self.integrals: list[str] = []
        """The variable of each integral that is open, once its differential has been met."""

    def whole(self) -> str:
        latex = self.formula()
        self.expect(_END)
        return latex

    def peek(self, ahead: int = 0) -> str:
        return self.rest[ahead] if ahead < len(self.rest) else _END

    def take(self) -> str:
        return self.rest.pop(0) if self.rest else _END

    def accept(self, token: str) -> bool:
        return self.peek() == token and self.take() == token

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.refusal("a bracket or a term is missing")

    def refusal(self, reason: str) -> Unreadable:
        return Unreadable("this", reason)

    def doubt(self) -> bool:
        """Whether this reading takes the less likely side of the next ambiguity."""
        self.doubts += 1
        return self.doubts - 1 in self.flipped

    def formula(self, between: Collection[str] = _BETWEEN, integrand: bool = False) -> str:
        parts = []
        while True:
            while self.peek() in between:
                parts.append(self.take())
            parts.append(_joined(self.term()))
            if self.is_condition() and self.accept("|"):
                parts.append(r"\mid")
            elif self.peek() not in between or (integrand and self.integrals[-1]):
                return re.sub(r"([-+]) ([-+])", _one_sign, " ".join(parts))

    def is_condition(self) -> bool:
        return (
            self.peek() == "|"
            and self.in_event
            and not self.open_bars
            and self.rest.count("|") % 2 == 1
        )

    def goes_on(self) -> bool:
        closes = self.peek() == "|" and (self.open_bars or self.is_condition())
        return not closes and self.peek() not in {_END, *_BETWEEN, *CLOSERS.values()}

    def term(self, index: str = "") -> list[str]:
        """The factors up to the next sign, or to another sum or product over ``index``."""
        factors: list[str] = []
        start, waiting = 0, self.integrals[-1:] == [""]
        while not factors or self.goes_on():
            ahead = self.rest[self.peek() in "*/" :]
            if index and factors and ahead[:1] in ([r"\sum"], [r"\prod"]) and index in ahead[2:4]:
                break
            divided = self.peek() == "/" and self.peek(1) != r"\int"  # As in "u du/(1 + u)".
            if waiting and self.integrals[-1] and any(factors) and not divided:
                break
            if factors and self.accept("/"):
                factors[start:] = self.over([one for one in factors[start:] if one])
                start = len(factors) - (self.peek() == "/")
            else:
                if factors and self.accept("*"):
                    start = len(factors)
                factors.append(self.factor())
            waiting = waiting and factors != [""]  # The differential may come first.
        return [one for one in factors if one]

    def over(self, top: list[str]) -> list[str]:
        dees = [place for place, one in enumerate(top) if re.fullmatch(r"d(\^\{\d\})?", one)]
        if dees and (by := self.by()):
            return [*top[: dees[-1]], self.derivative(by, top[dees[-1] + 1 :])]
        return [rf"\frac{{{_bare(_joined(top))}}}{{{_bare(self.tight(self.factor()))}}}"]

    def tight(self, first: str) -> str:
        """In ``1/2q``, ``ln kw`` and ``e^-kw``, the letters that follow may belong to it."""

        def follows() -> bool:
            token = self.peek()
            return (is_letter(token) and token not in "eEP") or token in ("(", r"\Gamma")

        factors = [first]
        if follows() and self.doubt():
            while follows():
                factors.append(self.factor())
        return _joined(factors)

    def by(self) -> list[str]:
        """``dk``, or ``dk^2``, as the variable of each derivative; nothing, if no such follows."""
        closer = CLOSERS.get(self.peek(), "")
        if self.peek(bool(closer)) != DEE or not is_letter(self.peek(1 + bool(closer))):
            return []
        del self.rest[: 1 + bool(closer)]
        letter = self.variable()
        order = _bare(self.script()) if self.accept("^") else "1"
        if closer:
            self.expect(closer)
        return [letter] * (int(order) if order in ("1", "2", "3") else _MOST_DERIVATIVES + 1)

    def variable(self) -> str:
        letter = self.take().replace(DEE, "d")
        if not is_letter(letter) or self.peek() == "_":
            raise self.refusal("a variable must be one letter, with no index")
        return letter

    def derivative(self, letters: list[str], operand: list[str]) -> str:
        self.derivatives += len(letters)
        if self.derivatives > _MOST_DERIVATIVES:
            raise self.refusal(f"it takes more than {_MOST_DERIVATIVES} derivatives")
        outside: list[str] = []
        if not operand:
            self.accept("*")
            operand = self.term()
            if len(operand) > 1 and _bare(operand[0]) != operand[0] and self.doubt():
                operand, outside = operand[:1], operand[1:]
        slopes = " ".join(map(_slope, letters))
        return self.closed(rf"{slopes} \left[{_bare(_joined(operand))}\right]", outside)

    def closed(self, operation: str, outside: Collection[str] = ()) -> str:
        """An operator reaches to the end of its term, unless it is in brackets."""
        return _joined([_round(operation), *outside]) if outside or self.goes_on() else operation

    def factor(self) -> str:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self.refusal("it has too many brackets inside each other")
        latex = self.atom()
        while self.peek() in ("!", "^"):
            if self.take() == "!":
                latex += "!"
                continue
            power = self.script(stacked=True, of_e=latex == "e")
            if self.accept("_"):
                latex += f"_{{{self.script()}}}"
            logarithm = re.fullmatch(r"\\ln(\\left\(.*)", latex)
            if logarithm and self.doubt():
                latex = rf"\ln{_round(f'{logarithm[1]}^{{{power}}}')}"
            else:
                needs_brackets = logarithm or re.match(r"\\frac|\\int|.*\^\{[^{}]*\}$", latex)
                latex = f"{_round(_bare(latex)) if needs_brackets else latex}^{{{power}}}"
        self.depth -= 1
        return latex

    def script(self, stacked: bool = False, of_e: bool = False) -> str:
        """An index, an end of an integral, or a power. A power may have its own."""
        sign = self.take() if self.peek() in _SIGNS else ""
        if self.peek() in CLOSERS and not (stacked and self.peek() != "{"):
            return sign + self.group(_BETWEEN)
        if not stacked:
            return sign + (self.number() if self.peek()[:1].isdigit() else self.simple())
        bracketed, inner = self.peek() in CLOSERS, self.factor()
        if inner == "1" and not bracketed and self.peek() == "/" and (not sign or self.doubt()):
            inner = rf"\frac{{1}}{{{self.take() and self.tight(self.factor())}}}"
        elif not bracketed and (sign or of_e or inner.isdigit()):
            inner = self.tight(inner)
        return sign + inner if sign else _bare(inner)

    def simple(self) -> str:
        token = self.take().replace(DEE, "d")
        if not (is_letter(token) or token == r"\infty" or token.startswith(r"\text")):
            raise self.refusal("a bracket or a term is missing")
        return token

    def number(self) -> str:
        mantissa, _, power = self.take().partition("e")
        digits = f"{Decimal(mantissa):f}"
        return _round(rf"{digits} \cdot 10^{{{power}}}") if power else digits

    def group(self, between: Collection[str] = _BETWEEN) -> str:
        if self.peek() not in CLOSERS:
            raise self.refusal("a bracket or a term is missing")
        closer, bars, self.open_bars = CLOSERS[self.take()], self.open_bars, 0
        latex = self.formula(between)
        self.expect(closer)
        self.open_bars = bars
        return latex

    def arguments(self) -> list[str]:
        """Those of a call in SymPy's style, with any tuple opened."""
        self.expect("(")
        found = [self.formula(_SIGNS)]
        while self.accept(","):
            if self.peek() == "(" and self.peek(2) == ",":
                found += self.arguments()
            else:
                found += self.formula({*_SIGNS, "="}).split(" = ")
        self.expect(")")
        return found

    def atom(self) -> str:
        token = self.peek()
        if token[:1].isdigit() or token[:1] == ".":
            return self.number()
        if token in CLOSERS:
            return self.bracket()
        if token == "|":
            return self.absolute()
        if token == "-":
            return _round(self.take() + self.factor())
        if self.is_differential():
            self.take()
            self.integrals[-1] = self.variable()
            return ""
        if token in _FUNCTIONS:
            return self.function(self.take())
        if token in _FORMS:
            return self.form(self.take())
        if token in ("E", r"\operatorname{Var}"):
            return self.expectation(self.take())
        if token in (r"\frac", r"\binom"):
            return self.pair(self.take())
        if token in (r"\int", r"\lim", "diff", *_SERIES):
            return self.operator(self.take())
        return self.named(self.simple())

    def bracket(self) -> str:
        opener, inside = self.peek(), self.group()
        if opener != "[":
            return inside if re.fullmatch(r"(\\hat )?\\?\w+", inside) else _round(inside)
        if self.peek() != "_":
            return rf"\left[{inside}\right]"
        low, high = self.ends()
        letters = {one for one in re.findall(r"\\[a-zA-Z]+|[a-zA-Z]", inside) if is_letter(one)}
        if "=" not in low:
            if len(variables := letters - {"e", *self.context.constants}) != 1:
                raise self.refusal("name the variable at the lower end, as in [...]_(u=0)^1")
            low = f"{variables.pop()} = {low}"
        return rf"\left[{inside}\right]_{{{low}}}^{{{high.rpartition('= ')[2]}}}"

    def absolute(self) -> str:
        self.take()
        if self.peek() in ("_", "^"):
            raise self.refusal("put what has two ends in square brackets, as in [u^2]_0^1")
        self.open_bars += 1
        inside = self.formula(_SIGNS)
        self.expect("|")
        self.open_bars -= 1
        return _FORMS["abs"] % inside

    def is_differential(self) -> bool:
        """In the integral of ``2dv dv``, only the last is."""
        dee = self.peek() == DEE or (self.peek() == "d" and "d" not in self.context.constants)
        if not (dee and self.integrals[-1:] == [""] and is_letter(self.peek(1))):
            return False
        later = self.rest[2 : self.rest.index(r"\int") if r"\int" in self.rest else None]
        return {(DEE, self.peek(1)), ("/", DEE)}.isdisjoint(pairwise(later))

    def primes(self) -> str:
        return "'" + self.primes() if self.accept("'") else ""

    def function(self, name: str) -> str:
        name += self.primes()
        power = f"^{{{self.script()}}}" if self.accept("^") else ""
        inside = self.group() if self.peek() in CLOSERS else self.tight(self.factor())
        if name == r"\exp" and not power:
            return _round(f"e^{{{inside}}}") if self.peek() == "^" else f"e^{{{inside}}}"
        return f"{name}{power}{_round(inside)}"

    def form(self, name: str) -> str:
        degree = f"[{self.group()}]" if name == r"\sqrt" and self.peek() == "[" else ""
        if name in (r"\hat", r"\bar"):
            letter = self.group() if self.peek() in CLOSERS else self.simple()
            return self.named(_FORMS[name] % letter)
        if degree and self.peek() != "{":
            return _FORMS[name] % degree[1:-1]
        inside = self.group() if self.peek() in CLOSERS else self.atom()
        return _FORMS[name].replace("{", degree + "{") % inside

    def expectation(self, name: str) -> str:
        if self.accept("^"):
            power = self.script()
            return f"{_round(self.expectation(name))}^{{{power}}}"
        if self.peek() not in CLOSERS:
            return rf"{name}\left[{self.factor()}\right]"
        round_bracket, inside = self.peek() == "(", self.group()
        if round_bracket and self.peek() == "^" and self.doubt() == (len(inside) == 1):
            inside = f"{_round(inside)}^{{{self.take() and self.script()}}}"
        return rf"{name}\left[{inside}\right]"

    def pair(self, name: str) -> str:
        if name == r"\binom" and self.peek() == "(":
            return r"\binom{{{}}}{{{}}}".format(*self.exactly(2, self.arguments()))
        top = self.one_of_pair()
        dee = re.match(r"d(\^\{\d\})?(?: |$)", top)
        if dee and name == r"\frac" and (by := self.by()):
            return self.derivative(by, [top[dee.end() :]] if top[dee.end() :] else [])
        return f"{name}{{{top}}}{{{self.one_of_pair()}}}"

    def one_of_pair(self) -> str:
        if self.peek().isdigit() and len(digits := self.peek()) > 1:
            self.rest[:1] = [digits[0], digits[1:]]
        return self.script()

    def exactly(self, count: int, arguments: list[str]) -> tuple[str, ...]:
        if len(arguments) != count:
            raise self.refusal(f"a function in it takes {count} arguments, not {len(arguments)}")
        return tuple(arguments)

    def ends(self) -> tuple[str, str]:
        found = {}
        while self.peek() in ("_", "^"):
            side = self.take()
            found[side] = self.script()
            if side == "^" and "_" in found and self.accept("_"):
                found[side] += f"_{{{self.script()}}}"
        if len(found) < 2:
            raise self.refusal("give both ends, as in int_0^oo or sum_(i=1)^m")
        return found["_"], found["^"]

    def operator(self, name: str) -> str:
        if self.peek() == "(":
            return self.called(name, *self.arguments())
        if name == "diff" or (name == r"\lim" and not self.accept("_")):
            raise self.refusal("write a derivative as d/dk, and a limit as lim_(x->0)")
        if name == r"\lim":
            return rf"\lim_{{{self.group()}}} {_joined(self.term())}"
        low, high = self.ends()
        if name == r"\int":
            return rf"\int_{{{low.rpartition('= ')[2]}}}^{{{high}}} {self.integrand()}"
        index = low.partition(" ")[0]
        factors = self.term(index)
        count = len(factors)
        while count > 1 and not re.search(
            rf"(?<![a-zA-Z\\]){re.escape(index)}\b", factors[count - 1]
        ):
            count -= 1
        if name == r"\sum" or count == len(factors) or self.doubt():
            count = len(factors)
        return self.closed(
            f"{name}_{{{low}}}^{{{high}}} {_joined(factors[:count])}", factors[count:]
        )

    def integrand(self) -> str:
        self.integrals.append("")
        latex = self.formula(_SIGNS, integrand=True)
        if not (letter := self.integrals.pop()):
            raise self.refusal("an integral ends with its differential, as in dk")
        return latex + _differential(letter)

    def called(self, name: str, latex: str, *more: str) -> str:
        if name == "diff":
            letters: list[str] = []
            for one in more:
                letters += letters[-1:] * (int(one) - 1) if one in ("1", "2", "3") else [one]
            if not (letters and all(map(is_letter, letters))):
                raise self.refusal("write a derivative as diff(f, k)")
            return self.derivative(letters, [latex])
        if name == r"\lim":
            letter, end = self.exactly(3, [latex, *more])[1:]
            return self.closed(rf"\lim_{{{letter} \to {end}}} {_round(_bare(latex))}")
        if not more or len(more) % 3:
            raise self.refusal("give the variable and both ends, as in int(f, k, 0, oo)")
        latex = _round(latex) if re.search("[-+] ", latex) and name != r"\int" else latex
        for letter, low, high in zip(more[::3], more[1::3], more[2::3], strict=True):
            if name == r"\int":
                latex = rf"\int_{{{low}}}^{{{high}}} {latex}{_differential(letter)}"
            else:
                latex = f"{name}_{{{letter} = {low}}}^{{{high}}} {latex}"
        return self.closed(latex)

    def named(self, name: str) -> str:
        if self.rest[:2] == ["^", "*"] or self.rest[:4] == ["^", "{", "*", "}"]:
            del self.rest[: 2 if self.peek(1) == "*" else 4]
            name += "^*"
        if self.accept("_"):
            braces = self.rest[:3] in (["{", "+", "}"], ["{", "-", "}"])
            if braces or self.peek() in _SIGNS:
                sign = self.peek(braces)
                del self.rest[: 1 + 2 * braces]
                return f"{name}_{{{sign}}}"
            return f"{name}_{{{self.script()}}}"
        primes = self.primes()
        if self.peek() in CLOSERS and name == "P":
            self.in_event = True
            return name + _round(self.group())
        if self.peek() == "(" and name in self.context.functions:
            return name + primes + _round(self.group())
        if name in self.context.functions and name not in self.context.constants:
            return self.without_argument(name + primes, self.context.functions[name])
        if name == "e" and self.peek() != "^" and r"\varepsilon" in self.context.constants:
            return r"\varepsilon"
        if name in ("B", r"\beta") and self.peek() == "(" and self.opens_a_list():
            return rf"\operatorname{{B}}{_round(self.group())}"
        called = self.peek() == "(" and is_letter(self.peek(1)) and self.peek(2) in (")", "|")
        if self.context.constants and (primes or called):
            raise self.refusal(f"${name}$ is not defined here as a function, so write it out")
        return name + primes

    def without_argument(self, function: str, own: str) -> str:
        """As in ``dF/dx``, or in ``F^2(x)``, where it comes later."""
        power = f"^{{{self.script()}}}" if self.accept("^") else ""
        if power and self.peek() == "(":
            return function + _round(self.group()) + power
        if self.integrals:
            raise self.refusal(f"${function}$ needs its argument inside an integral")
        return function + _round(own) + power

    def opens_a_list(self) -> bool:
        depths = accumulate((token == "(") - (token == ")") for token in self.rest)
        return (",", 1) in zip(self.rest, takewhile(bool, depths), strict=False)


def _one_sign(signs: re.Match[str]) -> str:
    return "+" if signs[1] == signs[2] else "-"
