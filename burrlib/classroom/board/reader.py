r"""Reads the book's LaTeX as SymPy expressions, and refuses what it cannot read exactly.

SymPy's own ``parse_latex`` will not do: it takes ``A(B + a)`` for a call, ``2 d \mu`` for a
differential and ``x +`` for ``x``, and it has no expectations.
"""

import re
from collections.abc import Callable
from typing import Protocol

import sympy as sp
from sympy.core.relational import Relational

BigO = sp.Function("O")
RELATIONS = {"=": sp.Eq, "<": sp.Lt, ">": sp.Gt, r"\le": sp.Le, r"\ge": sp.Ge, r"\ne": sp.Ne}

_LAYOUT = re.compile(
    r"\\(?:(?:left|right)\.|(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|limits)"
    r"(?![a-zA-Z])|[,;!: ])|&"
)
_TOKEN = re.compile(r"\\(?:text|mathrm|operatorname)\{[^{}]*\}|\\[a-zA-Z]+|\d+(?:\.\d+)?|\S")
_SYNONYMS = {
    **dict.fromkeys([r"\tfrac", r"\dfrac"], r"\frac"),
    **dict.fromkeys([r"\lvert", r"\rvert"], "|"),
    r"\times": r"\cdot",
    r"\log": r"\ln",
    r"\leq": r"\le",
    r"\geq": r"\ge",
    r"\mathrm{e}": "e",
    **{
        rf"\{font}{{{name}}}": command
        for font in ("mathrm", "operatorname", "text")
        for name, command in [("ln", r"\ln"), ("log", r"\ln"), ("exp", r"\exp")]
    },
    r"\neq": r"\ne",
}
_FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    r"\ln": sp.log,
    r"\exp": sp.exp,
    r"\cosh": sp.cosh,
    r"\sinh": sp.sinh,
    r"\Gamma": sp.gamma,
    r"\psi": sp.digamma,
    r"\min": sp.Min,
    r"\max": sp.Max,
    r"\operatorname{B}": lambda p, q: sp.gamma(p) * sp.gamma(q) / sp.gamma(p + q),
    "O": BigO,
}
_GREEK = "alpha beta gamma delta varepsilon zeta eta theta lambda mu nu xi pi rho sigma tau phi"
LETTERS = {rf"\{name}" for name in [*_GREEK.split(), "omega", "ell", "Delta", "Phi"]}
CLOSERS = {"(": ")", "[": "]", "{": "}"}
_DIFFERENTIAL = "∂"
_END = ""
_LARGEST = 10_000
_STOPS = {_END, _DIFFERENTIAL, "+", "-", ",", r"\mid", r"\to", *CLOSERS.values(), *RELATIONS}


class Unreadable(ValueError):
    """A formula that is malformed, ambiguous, or outside the book's LaTeX."""

    def __init__(self, formula: str, reason: str) -> None:
        super().__init__(f"cannot read {formula}: {reason}")
        self.reason = reason


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, real=True)


def tokens(latex: str) -> list[str]:
    r"""Split a formula. A differential is written ``\,dk``, so that ``d`` stays a letter."""
    if r"\int" in latex:
        latex = re.sub(r"\\,\s*d(?=[a-zA-Z]|\\(?!,|right|big))", f" {_DIFFERENTIAL} ", latex)
    latex = re.sub(
        r"\\frac\{(?:d|\\partial)\s*([^{}]*)\}\{(?:d|\\partial\s)([a-zA-Z]|\\[a-z]+)\}",
        r"\\diff{\2}{\1}",
        latex,
    )
    return [_SYNONYMS.get(token, token) for token in _TOKEN.findall(_LAYOUT.sub(" ", latex))]


def differentiate(value: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """SymPy misses what a moving jump adds to an integral, so that derivative is left numerical."""
    steps = [step for one in value.atoms(sp.Integral) for step in one.atoms(Relational, sp.sign)]
    if any(step.has(variable) for step in steps):
        return sp.Derivative(value, variable)
    return value.diff(variable)


class Meanings(Protocol):
    """What a reader asks of a notation."""

    def letter(self, name: str) -> sp.Expr: ...
    def is_function(self, name: str) -> bool: ...
    def call(self, name: str, arguments: list[sp.Expr], primes: int = 0) -> sp.Expr: ...
    def term(self, name: str, index: sp.Expr) -> sp.Expr: ...
    def expectation(self, value: sp.Expr) -> sp.Expr: ...


class Reader:
    """Recursive descent over one formula. The ``notation`` says what each name stands for."""

    def __init__(self, latex: str, notation: Meanings) -> None:
        self.latex, self.notation = " ".join(latex.split()), notation
        self.rest = tokens(latex)
        self.open_bars = 0

    def whole(self, part: Callable[[], sp.Basic]) -> sp.Basic:
        result = part()
        self.expect(_END)
        return result

    def peek(self) -> str:
        return self.rest[0] if self.rest else _END

    def take(self) -> str:
        return self.rest.pop(0) if self.rest else _END

    def accept(self, token: str) -> bool:
        found = self.peek() == token
        if found:
            self.take()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.refusal(f"expected {token or 'the end'}, not {self.peek() or 'the end'}")

    def refusal(self, reason: str) -> Unreadable:
        return Unreadable(self.latex, reason)

    def condition(self) -> sp.Basic:
        """Comparisons, such as ``0 < p < 1``, joined by commas."""
        left, links = self.sum(), []
        while self.peek() in RELATIONS:
            relation, right = RELATIONS[self.take()], self.sum()
            links.append(relation(left, right))
            left = right
        if not links:
            raise self.refusal("expected a comparison")
        return sp.And(*links, self.condition() if self.accept(",") else True)

    def sum(self) -> sp.Expr:
        total = sp.S.Zero if self.peek() in ("+", "-") else self.product()
        while self.peek() in ("+", "-"):
            total += (1 if self.take() == "+" else -1) * self.product()
        return total

    def product(self, until: tuple[str, ...] = ()) -> sp.Expr:
        value = self.power()
        while self.goes_on() and self.peek() not in until:
            if not self.accept("/"):
                self.accept(r"\cdot")
                value *= self.power()
                continue
            value /= self.power()
            if self.goes_on() and self.peek() not in ("/", r"\cdot"):
                raise self.refusal("a product after a slash is ambiguous; add brackets")
        return value

    def goes_on(self) -> bool:
        return self.peek() not in _STOPS and not (self.peek() == "|" and self.open_bars)

    def power(self) -> sp.Expr:
        base = self.primary()
        if self.accept("!"):
            base = sp.factorial(self.modest(base))
        return self.raised(base, self.argument()) if self.accept("^") else base

    def modest(self, value: sp.Expr) -> sp.Expr:
        """SymPy works out a power or a factorial of a whole number at once, however long it is."""
        for term in sp.Add.make_args(value):
            if abs(term.as_coeff_Mul(rational=True)[0]) > _LARGEST:
                raise self.refusal("a number in it is too large to work with")
        return value

    def raised(self, base: sp.Expr, power: sp.Expr) -> sp.Expr:
        digits = max((len(hex(x.p * x.q)) for x in base.atoms(sp.Rational)), default=0)
        self.modest(power * sp.Rational(max(digits, 3), 3))
        if base.is_number and digits > 30 and power.is_Rational:
            return sp.Pow(base, power, evaluate=False)  # For a root, SymPy would seek its factors.
        return base**power

    def argument(self) -> sp.Expr:
        """What TeX takes as one argument: a group, or a single character."""
        if self.peek() == "{":
            return self.bracket()
        if self.peek()[:1].isdigit() and len(digits := self.peek()) > 1:
            self.rest[:1] = [digits[0], digits[1:]]
        later, self.rest = self.rest[1:], self.rest[:1]
        value, self.rest = self.primary(), later
        return value

    def bracket(self) -> sp.Expr:
        inside, *more = self.bracketed_list()
        if more:
            raise self.refusal("a list is not a number")
        return inside

    def bracketed_list(self) -> list[sp.Expr]:
        if self.peek() not in CLOSERS:
            raise self.refusal(f"expected a bracket, not {self.peek() or 'the end'}")
        closer, bars, self.open_bars = CLOSERS[self.take()], self.open_bars, 0
        items = [self.sum()]
        while self.accept(","):
            items.append(self.sum())
        self.expect(closer)
        self.open_bars = bars
        return items

    def primary(self) -> sp.Expr:
        token = self.peek()
        if token in CLOSERS:
            inside = self.bracket()
            return self.between_ends(inside) if token == "[" and self.accept("_") else inside
        if token[:1].isdigit():
            return sp.Rational(self.take())
        if token in _FUNCTIONS and not self.notation.is_function(token):
            return self.known_function(_FUNCTIONS[self.take()])
        if token in _CONSTRUCTS:
            self.take()
            return _CONSTRUCTS[token](self)
        return self.named()

    def known_function(self, function: Callable[..., sp.Expr]) -> sp.Expr:
        primes = self.primes()
        exponent = self.argument() if self.accept("^") else sp.S.One
        arguments = self.bracketed_list() if self.peek() in CLOSERS else [self.power()]
        if function not in (sp.log, sp.Min, sp.Max):
            arguments = [self.modest(one) for one in arguments]
        if primes:
            function = sp.Lambda(x := sp.Dummy(), function(x).diff(x, primes))
        try:
            return self.raised(function(*arguments), exponent)
        except TypeError:
            raise self.refusal("a function in it has the wrong number of arguments") from None

    def primes(self) -> int:
        count = 0
        while self.accept("'"):
            count += 1
        if count > 4:
            raise self.refusal("it takes more than 4 derivatives")
        return count

    def name(self) -> tuple[str, sp.Expr | None]:
        r"""A letter with its hat, and its index if it has one. ``M_+`` is a name with no index."""
        name = self.take()
        if name in (r"\hat", r"\bar"):
            name += " " + self.spelling()
        elif not (name.isalpha() or name in LETTERS or name.startswith(r"\text")):
            raise self.refusal(f"expected a letter or a number, not {name or 'the end'}")
        if self.rest[:2] == ["^", "*"]:
            name += self.take() + self.take()
        if not self.accept("_"):
            return name, None
        label = self.rest[:3] if self.peek() == "{" else self.rest[:1]
        if re.fullmatch(r"\{?([-+]|\\text.*)\}?", "".join(label)):
            return f"{name}_{self.spelling()}", None
        return name, self.argument()

    def spelling(self) -> str:
        braced, token = self.accept("{"), self.take()
        if braced:
            self.expect("}")
        return token

    def named(self) -> sp.Expr:
        name, index = self.name()
        if index is not None:
            return self.notation.term(name, index)
        primes = self.primes()
        if self.notation.is_function(name) and self.peek() == "(":
            return self.notation.call(name, self.bracketed_list(), primes)
        if primes:
            raise self.refusal(f"{name} has a prime, so define it as a function")
        return self.notation.letter(name)

    def variable(self) -> sp.Symbol:
        name = self.take()
        if self.notation.letter(name) != symbol(name):
            raise self.refusal(f"{name} is an abbreviation here; choose another variable")
        return symbol(name)

    def ends(self) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
        """``{i=1}^m``, after its underscore."""
        self.expect("{")
        variable = self.variable()
        self.expect("=")
        first = self.sum()
        self.expect("}")
        self.expect("^")
        return variable, first, self.argument()

    def between_ends(self, inside: sp.Expr) -> sp.Expr:
        variable, low, high = self.ends()
        return sp.Limit(inside, variable, high, "-") - sp.Limit(inside, variable, low)

    def series(self, kind: type) -> sp.Expr:
        self.expect("_")
        ends = self.ends()
        return kind(self.product(), ends)

    def integral(self) -> sp.Expr:
        self.expect("_")
        low = self.argument()
        self.expect("^")
        high, integrand = self.argument(), self.sum()
        if not self.accept(_DIFFERENTIAL):
            raise self.refusal(r"an integral ends with its differential, as in \,dk")
        return sp.Integral(integrand, (self.variable(), low, high))

    def derivative(self) -> sp.Expr:
        self.expect("{")
        variable = self.variable()
        self.expect("}")
        if self.rest[:2] != ["{", "}"]:
            return differentiate(self.bracket(), variable)
        del self.rest[:2]
        return differentiate(self.product(), variable)

    def limit(self) -> sp.Expr:
        self.expect("_")
        self.expect("{")
        variable = self.variable()
        self.expect(r"\to")
        end = self.sum()
        self.expect("}")
        return sp.Limit(self.product(), variable, end)

    def root(self) -> sp.Expr:
        degree = self.bracket() if self.peek() == "[" else sp.Integer(2)
        return self.raised(self.argument(), 1 / degree)

    def absolute(self) -> sp.Expr:
        self.open_bars += 1
        inside = self.sum()
        self.expect("|")
        self.open_bars -= 1
        return abs(inside)

    def operand(self) -> sp.Expr:
        """``E[...]`` ends at its bracket; a bare ``E`` takes the factors that follow it."""
        return self.bracket() if self.peek() == "[" else self.product(until=("E", "/"))

    def variance(self) -> sp.Expr:
        value, mean = self.operand(), self.notation.expectation
        return mean(value**2) - mean(value) ** 2

    def probability(self) -> sp.Expr:
        self.expect("(")
        event = self.condition()
        known = self.condition() if self.accept(r"\mid") else sp.true
        self.expect(")")

        def chance(of: sp.Basic) -> sp.Expr:
            return self.notation.expectation(sp.Piecewise((1, of), (0, True)))

        return chance(event & known) / chance(known)


_CONSTRUCTS: dict[str, Callable[[Reader], sp.Expr]] = {
    "e": lambda _: sp.E,
    r"\infty": lambda _: sp.oo,
    r"\frac": lambda reader: reader.argument() / reader.argument(),
    r"\binom": lambda reader: sp.binomial(reader.argument(), reader.argument(), evaluate=False),
    r"\sqrt": Reader.root,
    r"\sum": lambda reader: reader.series(sp.Sum),
    r"\prod": lambda reader: reader.series(sp.Product),
    r"\int": Reader.integral,
    r"\diff": Reader.derivative,
    r"\lim": Reader.limit,
    "|": Reader.absolute,
    "E": lambda reader: reader.notation.expectation(reader.operand()),
    r"\operatorname{Var}": Reader.variance,
    "P": Reader.probability,
}
