"""A typed formula is read as its writer meant it. SymPy's own printers are the other route."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from test_board import POSITIVE

from burrlib.classroom.board.links import Trial
from burrlib.classroom.board.notation import Notation
from burrlib.classroom.board.reader import Unreadable
from burrlib.classroom.board.typesetter import Context, readings

NOTATION = Notation(r"k \sim \text{Gamma}(A, B)")


def are_equal(one, other):
    return Trial(count=2).fault(one, "=", other) is None


@given(POSITIVE, POSITIVE, st.sampled_from([str, sp.latex]))
def test_what_sympy_prints_is_the_first_reading(one, other, printer):
    value = one - 5 * other
    latex = next(readings(printer(value), Context()))
    assert are_equal(NOTATION.read(latex), NOTATION.adopt(value))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1/2q", [r"\frac{q}{2}", r"\frac{1}{2q}"]),
        ("A/a ln(B)", [r"\frac{A \ln B}{a}"]),
        ("A/B/c*2", [r"\frac{2A}{Bc}"]),
        ("ln kw", [r"w \ln k", r"\ln(kw)"]),
        ("ln(1 + x)^c", [r"(\ln(1 + x))^c", r"c \ln(1 + x)"]),
        ("x^1/2q", ["x^{1/2} q", "x^{1/(2q)}"]),
        ("e^-kw", ["w e^{-k}", "e^{-kw}"]),
        ("E(k)^2", [r"\frac{A^2}{B^2}", r"\frac{A (A + 1)}{B^2}"]),
        ("x^10 - x^2^c", ["x^{10} - x^{2^c}"]),
        ("k1/k₂ + x_i^c", [r"\frac{k_1}{k_2} + (x_i)^c"]),
        ("prod_(i=1)^m g_i k", [r"k \prod_{i=1}^m g_i", r"k^m \prod_{i=1}^m g_i"]),
        ("sum_(i=1)^m i/sum_(i=1)^m 1", [r"\frac{m + 1}{2}"]),
        ("int_0^1 u du/(1 + u)", [r"1 - \ln 2"]),
        ("int_0^1 2dv dv", ["d"]),
        ("integrate(u*v, (u, 0, 1), (v, 0, x))", ["x^2/4"]),
        (r"\frac{d^2}{dx^2} x^3 + ∂(x^2)/∂x", ["8x"]),
        ("a - -b * -2", ["a - 2b"]),
        ("|1 - |x|| + abs(-x)", ["|1 - x| + x"]),
        ("binom(m + 1, 2) + 1e-3", [r"\frac{m (m + 1)}{2} + 0.001"]),
    ],
)
def test_each_way_to_read_a_formula_is_offered_the_likeliest_first(typed, meant):
    found = [NOTATION.read(latex) for latex in readings(typed, Context())]
    assert len(found) == len(meant)
    assert all(map(are_equal, found, map(NOTATION.read, meant)))


@pytest.mark.parametrize(
    "typed",
    ["x +", "(x]", "int x dx", "int_0^1 x", r"\href{a}{b}", "x; y", "d/dk_1 k_1", "x" * 401],
)
def test_what_has_no_reading_is_refused(typed):
    with pytest.raises(Unreadable):
        NOTATION.read(next(readings(typed, Context())))
