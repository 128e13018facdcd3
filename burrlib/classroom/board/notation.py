"""What the names in a formula stand for."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .reader import Reader, Unreadable, differentiate, symbol, tokens


class Notation:
    r"""Definitions in LaTeX. Each may use those before it, and replaces one of the same name.

    ``w = \ln(1 + x^c)`` is an abbreviation, ``R(x) = e^{-kw}`` a function, and
    ``w_i = \ln(1 + x_i^c)`` or ``w_0 = 0`` terms of a sequence. ``k \sim \text{Gamma}(A, B)``,
    or ``X \sim f(X)`` with any density on the positive numbers, gives ``E`` and ``P`` a meaning.
    A letter with no definition is a free number.
    """

    def __init__(self, *definitions: str) -> None:
        self.definitions = [" ".join(definition.split()) for definition in definitions]
        self.names: list[str] = []
        """What each definition defines. A function ends in "(", and a sequence in "_"."""
        self._letters: dict[str, sp.Expr] = {}
        self._functions: dict[str, sp.Lambda] = {}
        self._sequences: dict[str, sp.Lambda] = {}
        self._densities: dict[sp.Symbol, sp.Expr] = {}
        for definition in self.definitions:
            self._define(definition)

    def extended(self, *definitions: str) -> "Notation":
        return Notation(*self.definitions, *definitions)

    def read(self, latex: str) -> sp.Expr:
        reader = Reader(latex, self)
        return reader.whole(reader.sum)

    def read_condition(self, latex: str) -> sp.Basic:
        reader = Reader(latex, self)
        return reader.whole(reader.condition)

    def read_sides(self, equation: str) -> tuple[sp.Expr, sp.Expr]:
        reader = Reader(equation, self)
        left = reader.sum()
        reader.expect("=")
        return left, reader.whole(reader.sum)

    def adopt(self, result: Any) -> sp.Expr:
        """Restate a SymPy result in this notation. Its symbols are matched by how they print."""

        def restated(node: sp.Basic) -> sp.Basic:
            if isinstance(node, sp.Symbol):
                return self.read(sp.latex(node))
            if isinstance(node, sp.Indexed):
                return self.term(sp.latex(node.base), restated(node.indices[0]))
            arguments = [restated(argument) for argument in node.args]
            if isinstance(node, AppliedUndef):
                name = sp.latex(sp.Symbol(node.name))
                defined = self.is_function(name)
                return self.call(name, arguments) if defined else self.term(name, *arguments)
            return node.func(*arguments) if arguments else node

        return restated(sp.sympify(result, strict=True))

    def letter(self, name: str) -> sp.Expr:
        return self._letters.get(name, symbol(name))

    def is_function(self, name: str) -> bool:
        return name in self._functions

    def arguments(self) -> dict[str, str]:
        """Each function's letters, as its definition has them."""
        functions = self._functions.items()
        return {name: ", ".join(map(str, one.variables)) for name, one in functions}

    def call(self, name: str, arguments: list[sp.Expr], primes: int = 0) -> sp.Expr:
        variables, body = self._functions[name].args
        if len(arguments) != len(variables):
            raise Unreadable(name, f"it takes {len(variables)} arguments, not {len(arguments)}")
        for _ in range(primes):
            body = differentiate(body, variables[0])
        return body.subs(dict(zip(variables, arguments, strict=True)), simultaneous=True)

    def term(self, name: str, index: sp.Expr) -> sp.Expr:
        """A sequence with no definition is any rising run of positive numbers."""
        if name not in self._sequences:
            return sp.Function(name, real=True)(index)
        return self._sequences[name](index)

    def expectation(self, value: sp.Expr) -> sp.Expr:
        """The integral against each density. With none declared, it is a number with a name."""
        if not self._densities and value.free_symbols:
            return symbol(f"E[{value}]")
        for variable, density in reversed(self._densities.items()):
            if variable in value.free_symbols:
                value = sp.Integral(value * density, (variable, 0, sp.oo))
        return value

    def _define(self, definition: str) -> None:
        reader = Reader(definition, self)
        name, index = reader.name()
        self.names.append(name + "_" * (index is not None) + "(" * (reader.peek() == "("))
        if reader.accept(r"\sim"):
            if index is not None:
                raise reader.refusal("a random variable must be a letter with no index")
            self._densities[symbol(name)] = reader.whole(lambda: _density(reader, symbol(name)))
            return
        variables = reader.bracketed_list() if reader.peek() == "(" else []
        if not all(variable.is_Symbol for variable in variables):
            raise reader.refusal("a function's arguments must be letters with no definition")
        reader.expect("=")
        body = reader.whole(reader.sum)
        if variables:
            self._functions[name] = sp.Lambda(tuple(variables), body)
        elif index is None:
            self._letters[name] = body
        elif index.is_Symbol:
            self._sequences[name] = sp.Lambda(index, body)
        else:
            place = sp.Dummy(real=True)
            cases = sp.Piecewise((body, sp.Eq(place, index)), (self.term(name, place), True))
            self._sequences[name] = sp.Lambda(place, cases)


def spelt(latex: str) -> str:
    """A formula without its spacing and grouping, so that two typings of a name compare equal."""
    return " ".join(token for token in tokens(latex) if token not in "{}")


def _density(reader: Reader, v: sp.Symbol) -> sp.Expr:
    if not reader.accept(r"\text{Gamma}"):
        return reader.sum()
    shape, rate = reader.bracketed_list()
    return rate**shape / sp.gamma(shape) * v ** (shape - 1) * sp.exp(-rate * v)
