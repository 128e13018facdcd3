"""Derivations: true ones pass, and each kind of false link is caught and named."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from burrlib import classroom as cr
from burrlib.classroom.board.links import Trial
from burrlib.classroom.board.notation import Notation
from burrlib.classroom.board.reader import Unreadable, symbol
from burrlib.classroom.outputs.breaks import pieces

A, B, a, k, m, T = sp.symbols("A B a k m T", positive=True)
GAMMA = r"k \sim \text{Gamma}(A, B)"
TILT = r"""
    E[e^{-ak}]
    = \int_0^\infty e^{-ak} \frac{B^A}{\Gamma(A)} k^{A-1} e^{-Bk}\,dk  % the definition
    = \frac{B^A}{\Gamma(A)} \int_0^\infty k^{A-1} e^{-(B+a)k}\,dk      % collect
    = \left(\frac{B}{B+a}\right)^A                                     % the gamma integral
"""
MLE = r"""
    \frac{d}{dk} (m \ln k - kT) = 0  % the peak
    \Rightarrow \frac{m}{k} = T      % differentiate
    \Rightarrow \hat k = \frac{m}{T} % solve
"""
# Each chain, its notation and condition, and a slip that makes it false.
CHAINS = {
    "product": (
        r"""L := \prod_{i=1}^m k e^{-k(w_i - w_{i-1})} % steps
        = k^m e^{-k w_m} % telescope""",
        ["w_0 = 0"],
        "",
        ("w_m", "w_{m-1}"),
    ),
    "probability": (
        r"""P(\ln(1 + X^c) > w)
        = P(X > (e^w - 1)^{1/c}) % undo
        = e^{-kw} % R""",
        ["R(x) = (1 + x^c)^{-k}", r"X \sim -R'(X)"],
        "",
        ("e^w - 1", "e^w + 1"),
    ),
    "memory": (
        r"""P(W > w + z \mid W > w)
        = e^{-kz} % cancel""",
        [r"W \sim k e^{-kW}"],
        "",
        ("-kz", "-k(w + z)"),
    ),
    "corner": (
        r"""\rho'(d)
        = P(V < d) - P(V > d) % the slope of each piece""",
        [r"V \sim \text{Gamma}(A, B)", r"\rho(d) = E[|d - V|]"],
        "",
        (") - P", ") + P"),
    ),
    "slow tail": (
        r"""\int_0^\infty y^p k (1 + y)^{-k-1}\,dy
        = \frac{\Gamma(k - p) \Gamma(1 + p)}{\Gamma(k)} % beta""",
        [],
        "p < k",
        ("k - p", "k + p"),
    ),
    "series": (
        r"""E[e^{-a e^{-kw}}]
        = \sum_{i=0}^\infty \frac{(-a)^i}{i!} \left(\frac{B}{B + iw}\right)^A % term by term""",
        [GAMMA],
        "",
        ("i=0", "i=1"),
    ),
    "order": (
        r"""-\frac{1}{a} \ln E[e^{-ak}]
        = E[k] - \frac{a}{2} \operatorname{Var}[k] + O(a^2) % Taylor""",
        [GAMMA],
        "",
        ("{2}", "{3}"),
    ),
    "proportion": (
        r"""\pi := k^{s-1} e^{-bk} k^m e^{-kT} / \Gamma(s) % Bayes
        \propto k^{s+m-1} e^{-(b+T)k} % collect""",
        [],
        "",
        ("s+m-1", "s+m"),
    ),
    "inequality": (
        r"""\frac{A}{a} \ln(1 + a/B)
        < \frac{A}{B} % concave""",
        [],
        "a > 0",
        ("<", ">"),
    ),
    "limit": (
        r"""\lim_{k \to \infty} (1 + x^c/k)^{-k}
        = e^{-x^c} % compound interest""",
        [],
        "",
        ("e^{-x^c}", "e^{-cx}"),
    ),
    "parts": (
        r"""\Gamma(A + 1)
        = \left[-u^A e^{-u}\right]_{u=0}^{\infty} + A \int_0^\infty u^{A-1} e^{-u}\,du % parts""",
        [],
        "",
        ("+ A ", "+ "),
    ),
    "sign": (
        r"""\sqrt{a^2}
        = |a| % either sign""",
        [],
        "",
        ("|a|", "a"),
    ),
}


@pytest.mark.parametrize("kind", CHAINS)
def test_a_true_chain_passes_and_one_slip_fails_it(kind):
    chain, notation, when, slip = CHAINS[kind]
    chain = chain.replace(" := ", "\n:= ")
    board = cr.Board(*notation)
    board.derive(chain, when=when)
    with pytest.raises(cr.FalseStep):
        board.derive(chain.replace(*slip), when=when)


@pytest.mark.parametrize(
    "slip, named",
    [
        (("e^{-ak} ", "e^{-2ak} "), r"line 1 \(the definition\)"),
        (("k^{A-1} e^{-(", "k^{A} e^{-("), r"line 2 \(collect\)"),
        ((r"\right)^A", r"\right)^{1.000001 A}"), r"line 3 \(the gamma integral\)"),
    ],
)
def test_a_false_link_names_its_line(slip, named):
    with pytest.raises(cr.FalseStep, match=named):
        cr.Board(GAMMA).derive(TILT.replace(*slip), when="a > -B")


def test_the_last_line_is_held_against_sympy():
    cr.Board(GAMMA).derive(TILT, when="a > -B", sympy=(1 + a / B) ** -A)
    with pytest.raises(cr.FalseStep, match="does not match SymPy"):
        cr.Board(GAMMA).derive(TILT, when="a > -B", sympy=(1 + a / B) ** A)


@pytest.mark.parametrize(
    "chain",
    [  # The values are the beta and gamma integrals' closed forms.
        r"\int_0^1 (1 - u)^{-0.9}\,du = 10",
        r"\int_0^1 u^{-0.95} (1 - u)^{-0.8}\,du = \frac{\Gamma(0.05) \Gamma(0.2)}{\Gamma(0.25)}",
        r"\int_0^\infty (1 + y)^{-1.05}\,dy = 20",
        r"\int_t^\infty (y - t)^{-0.7} e^{-y}\,dy = \Gamma(0.3) e^{-t}",
        r"\int_0^\infty y^{30} e^{-y}\,dy = 30!",
        r"\int_0^\infty e^{-60 - y}\,dy = e^{-60}",
        r"\int_{-\infty}^\infty \frac{1}{1 + y^2}\,dy = \Gamma(1/2)^2",
        r"\frac{d}{dy} P(k < y^2) = 2y \frac{B^A}{\Gamma(A)} y^{2A - 2} e^{-By^2}",
    ],
)
def test_a_hard_integral_that_converges_has_its_value(chain):
    cr.Board(GAMMA).derive(chain.replace(" = ", "\n= ") + " % known")


def test_a_divergent_integral_is_no_proof():
    with pytest.raises(cr.FalseStep):
        cr.Board(GAMMA).derive(TILT, when="a < -B")


def test_an_equation_is_solved_line_by_line():
    cr.Board().solve(MLE, sympy=m / T)
    for slip, named in [
        ((r"\frac{m}{k} = T", r"\frac{m}{k} = 2T"), "line 2"),
        ((r"\frac{m}{k} = T", "k = k"), "says nothing"),
        ((r"\frac{m}{T}", r"\frac{m-1}{T}"), "line 1"),
    ]:
        with pytest.raises(cr.FalseStep, match=named):
            cr.Board().solve(MLE.replace(*slip))


@pytest.mark.parametrize(
    "chain", ["x", "x\n= x", "y\n:= x % a name alone", "x\n= x % so\n:= y % late", MLE]
)
def test_a_chain_that_would_check_nothing_is_refused(chain):
    with pytest.raises(ValueError):
        cr.Board().derive(chain)


@pytest.mark.parametrize(
    "latex", ["x +", "(x", "x)", "a/b c", r"\int_0^1 x dx", r"\sin x", "f'(x)", "(1, 2)", ""]
)
def test_what_cannot_be_read_exactly_is_refused(latex):
    with pytest.raises(Unreadable):
        Notation().read(latex)


def test_a_term_of_a_sequence_cannot_be_given_a_density():
    with pytest.raises(Unreadable, match="no index"):
        Notation(r"k_1 \sim \text{Gamma}(A, B)")


def test_the_reader_follows_tex_and_the_book():
    x, d = symbol("x"), symbol("d")
    assert Notation().read(r"\frac12 x^23") == 3 * x**2 / 2
    assert Notation().read(r"x(d + 1) - 2 d x") == x * (d + 1) - 2 * d * x
    assert Notation("x(d) = d^2").read("x(3)") == 9


LEAVES = st.sampled_from([A, B, k, T, sp.Integer(2), sp.Rational(3, 4)])
POSITIVE = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(lambda x, y: x / y, inner, inner),
        st.builds(sp.Pow, inner, LEAVES),
        st.builds(lambda x: sp.exp(-x), inner),
        st.builds(lambda x: sp.log(1 + x), inner),
        st.builds(sp.gamma, LEAVES.filter(lambda x: x.is_Symbol)),
    ),
    max_leaves=6,
)


@given(POSITIVE, POSITIVE)
def test_what_sympy_prints_reads_back_the_same(one, other):
    notation, value = Notation(), one - 5 * other
    assert Trial().fault(notation.read(sp.latex(value)), "=", notation.adopt(value)) is None


def test_lines_keep_the_authors_order_and_the_summary_repeats_the_box():
    board = cr.Board(GAMMA)
    shown = board.derive(TILT, when="a > -B", name="tilt")
    assert r"e^{-ak} \frac{B^A}{\Gamma(A)} k^{A-1}" in shown.html
    summary = board.summary(tilt=("The tilt", "post.k"))
    assert r"E[e^{-ak}] = \left(\frac{B}{B+a}\right)^A" in repr(summary)
    assert "a &gt; -B" in summary.html


def test_a_formula_breaks_only_outside_its_brackets():
    assert pieces(r"y = -a + \left(b - c\right)^{n-1} M_+, \qquad z") == [
        "y",
        "{}= -a",
        r"{}+ \left(b - c\right)^{n-1} M_+, \qquad",
        "z",
    ]


HALF = "\\frac{k}{2} + \\frac{k}{2}\n= k  % add"


@pytest.mark.parametrize(("sympy", "backing"), [(sp.Symbol("k"), "derived"), (None, "checked")])
def test_a_numbered_box_says_whether_sympy_derived_it(sympy, backing):
    board = cr.Board()
    steps = board.derive(HALF, sympy=sympy, name="sum", result=(3, "Two halves"))
    assert steps.record["result"]["backing"] == backing and f"burr-{backing}" in steps.html
    assert all("Result 3." in form for form in (steps.html, steps.markdown, steps.plain))
    assert "The sum (Result 3)" in board.summary(sum=("The sum", "")).plain
    assert "Result" not in board.derive(HALF).html


def test_a_quoted_box_is_not_checked_says_so_and_cannot_hide_steps():
    quoted = cr.Board().quote("k\n= 2k  % a source", result=(1, "A claim"))
    assert quoted.record["result"]["backing"] == "quoted" and "not checked" in quoted.html
    with pytest.raises(ValueError, match="one line"):
        cr.Board().quote("k\n= 2k  % one\n= 3k  % two", result=(1, "A claim"))
