"""Each set's key is right by another route, and every student's data can be answered.

The references start from the data cell of the student's notebook. They use SciPy's ``burr12``,
numerical integration and numerical minimisation, and neither ``burrlib`` nor the key's algebra.
"""

import csv
import hashlib
import json
import re
from types import SimpleNamespace
from unittest import mock

import nbformat
import numpy as np
import pytest
import sympy as sp
from handing_in import SECRET, run
from scipy import integrate, optimize, stats

from course.checks import Derivation, Function, Numbers
from course.draws import Draws
from course.homework import SETS, Homework, master
from course.recorder import record_answers
from course.submission import Submission


def given(homework):
    names = {}
    exec(homework.data, names)
    return SimpleNamespace(**names)


def faults(checks, names):
    """What each check says, once the names have been recorded as a student's run records them."""
    asked = {name: (1, *how) for check in checks for name, how in check.asked.items()}
    with mock.patch("IPython.display.display") as display:
        record_answers(names, None, {"any": asked})
    cell = {"cell_type": "code", "source": "", "outputs": [{"data": display.call_args.args[0]}]}
    answers = Submission(json.dumps({"cells": [cell]}).encode()).record().answers
    return [check.fault(answers) for check in checks]


def recorded(notebook):
    return Submission(nbformat.writes(run(notebook)).encode()).record().answers


def area(function, low=0.0, high=80.0):
    points = [x for x in (0.1, 0.3, 1, 3, 10) if low < x < high]
    return integrate.quad(function, low, high, points=points, epsabs=0, epsrel=1e-9, limit=200)[0]


def averager(weight):
    total = area(weight)
    return lambda function, high=80.0: area(lambda k: function(k) * weight(k), high=high) / total


def least(function, low, high):
    return optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-10})


def reading(x, c):
    return -stats.burr12.logsf(x, c, 1)


def record_likelihood(values, c, start=0.0):
    """Each record is drawn from the law, given that it beats the one before."""
    before = [start, *values[:-1]]
    return lambda k: np.exp(
        np.sum(stats.burr12.logpdf(values, c, k) - stats.burr12.logsf(before, c, k))
    )


def records(d):
    one, two = record_likelihood(d.first, d.c), record_likelihood(d.second, d.c, d.sill)
    prior = stats.gamma(d.prior_shape, scale=1 / d.prior_rate)
    mean = averager(lambda k: one(k) * two(k) * prior.pdf(k))
    mle = least(lambda k: -np.log(one(k) * two(k)), 0.01, 30).x
    gain = reading(d.wall, d.c) - reading(d.first[-1], d.c)
    counts = np.arange(700)
    return {
        "exposure": (len(d.first) + len(d.second)) / mle,
        "cautious_k": -np.log(mean(lambda k: np.exp(-2 * k))) / 2,
        "no_warning": mean(
            lambda k: stats.burr12.sf(d.wall, d.c, k) / stats.burr12.sf(d.first[-1], d.c, k)
        ),
        "closures": 2
        * np.log(mean(lambda k: stats.poisson.pmf(counts, k * gain) @ np.exp(counts / 2))),
    }


def progressive(d):
    def unit_hazard(x):
        return stats.burr12.pdf(x, d.c, 1) / stats.burr12.sf(x, d.c, 1)

    def wear(x):
        return area(unit_hazard, 0, min(x, d.switch)) + d.factor * area(
            unit_hazard, d.switch, max(x, d.switch)
        )

    m, T = len(d.times), sum((r + 1) * wear(x) for x, r in zip(d.times, d.removals, strict=True))
    mean = averager(lambda k: k ** (m + d.prior_shape - 1) * np.exp(-k * (T + d.prior_rate)))

    def kept(life):
        highest = optimize.brentq(lambda k: stats.burr12.cdf(life, d.c, k) - 0.1, 1e-4, 1e3)
        return mean(lambda k: 1, high=highest)

    return {
        "unbiased_k": (m - 1) / T,
        "vouched_life": stats.burr12.ppf(0.1, d.c, stats.chi2.ppf(0.95, 2 * m) / (2 * T)),
        "bayes_life": optimize.brentq(lambda life: kept(life) - 0.5, 0.1, 3),
        "kept": kept(d.promise),
    }


def mlinex(d):
    m = len(d.times)

    def loss(r):
        return (r**d.over - 1) / d.over + (r**-d.under - 1) / d.under

    T = reading(d.times, d.c).sum() + (d.units - m) * reading(d.times[-1], d.c)
    mean = averager(lambda k: k ** (m - 1) * np.exp(-k * T))
    pivot, w = averager(lambda z: z ** (m - 1) * np.exp(-z)), reading(d.age, d.c)
    best = least(lambda lam: pivot(lambda z: loss(lam / z)), 1, 20)
    return {
        "k_estimate": least(lambda e: mean(lambda k: loss(e / k)), 0.01, 10).x,
        "reliability": least(lambda e: mean(lambda k: loss(e * np.exp(k * w)), 20), 0.01, 1).x,
        "least_risk": best.fun,
        "excess": pivot(lambda z: loss(m / z)) - best.fun,
    }


def e_bayes(d):
    def estimate(m, T):
        rates = stats.loguniform(d.lower, d.upper)
        return area(lambda s: s + m, 0, 1) * rates.expect(lambda b: 1 / (b + T))

    w = np.sort(reading(d.times, d.c))
    n = len(w)
    longer = optimize.brentq(lambda x: n / (w[:-1].sum() + x) - n / w.sum() / 2, 0, 1e3)
    votes = np.log(stats.expon.ppf((np.arange(n) + 0.5) / n) / [*w[:-1], longer])
    balance = optimize.brentq(lambda t: np.clip(votes - t, -1.345, 1.345).sum(), -9, 9)
    return {
        "trusting": estimate(n, w.sum()),
        "guarded": estimate(n - 1, w[:-1].sum() + w[-2]),
        "halving_reading": longer,
        "huber_k": np.exp(balance),
    }


def stress_strength(d):
    one, two = record_likelihood(d.loads, d.c), record_likelihood(d.strengths, d.c)
    k1, k2 = (least(lambda k, f=f: -np.log(f(k)), 0.01, 40).x for f in (one, two))

    def fails(proof):
        strength = stats.burr12(d.c, k2)
        both = area(lambda y: strength.pdf(y) * stats.burr12.sf(y, d.c, k1), proof)
        return both / strength.sf(proof)

    ks = np.geomspace(1e-3, 80, 600)  # Even in ln k, as the Jeffreys prior is.
    first, second = (np.array([*map(f, ks)]) for f in (one, two))
    first, second = first / first.sum(), second / second.sum()
    beyond = stats.burr12.sf(d.proof, d.c, ks)
    return {
        "untested": fails(0),
        "tested": fails(d.proof),
        "sold_failure": (first * beyond) @ (ks / np.add.outer(ks, ks)) @ second,
        "scrapped": second @ stats.burr12.cdf(d.proof, d.c, ks),
    }


def own_data(d):
    rows = list(csv.reader(d.log.replace(",", ".").lower().splitlines()[1:], delimiter=";"))
    ages = np.array([float(seen) - float(fitted) for _, fitted, seen, _ in rows])
    state = np.array([row[3] for row in rows])

    def law(log_c, log_k, life):
        c, k = np.exp(log_c), np.exp(np.clip(log_k, -5, 18))  # 18 stands for the Weibull limit.
        return c, k, 0, life / stats.burr12.ppf(0.1, c, k)

    def loss(*at):
        failed, shape = state == "failed", law(*at)
        seen = stats.burr12.logpdf(ages[failed], *shape).sum()
        return -seen - stats.burr12.logsf(ages[~failed], *shape).sum()

    def search(function, start):
        return optimize.minimize(function, start, method="Nelder-Mead", tol=1e-7)

    best = search(lambda x: loss(x[0], x[1], np.exp(x[2])), [1, 0, 5])
    life = np.exp(best.x[2])

    def fall(life):
        return search(lambda x: loss(*x, life), [1, 0]).fun - best.fun - stats.chi2.ppf(0.9, 1) / 2

    fitted, running = stats.burr12(*law(*best.x[:2], life)), ages[state == "running"]
    survives = fitted.sf(running + d.horizon) / fitted.sf(running)
    return {
        "life": life,
        "life_low": optimize.brentq(fall, life / 3, life, rtol=1e-7),
        "spares": np.sum(1 - survives),
        "quiet": np.prod(survives),
    }


def numbers(homework):
    return [check for check in homework.checks.values() if isinstance(check, Numbers)]


@pytest.mark.parametrize("student", ["s1", "s2"])
@pytest.mark.parametrize("name", SETS)
def test_the_numbers_agree_with_brute_force(name, student):
    homework = Homework(name, student, SECRET)
    right = {k: v for check in numbers(homework) for k, v in check.right.items()}
    assert right == pytest.approx(globals()[name.replace("-", "_")](given(homework)), rel=1e-5)


def formula_of(name, **values):
    (check,) = (c for c in Homework(name, "s1", SECRET).checks.values() if type(c) is Derivation)
    letters = {letter: sp.Symbol(letter) for letter in check.letters.split()}
    return float(sp.sympify(check.right, letters).subs({letters[k]: v for k, v in values.items()}))


def test_the_formulas_agree_with_numerical_integrals_and_searches():
    post = stats.gamma(3.5, scale=1 / 2.5)
    count = post.expect(lambda k: stats.poisson.pmf(4, 1.7 * k))
    assert formula_of("records", A=3.5, B=2.5, z=1.7, n=4) == pytest.approx(count)

    at_one = formula_of("progressive", m=6, T=1)
    assert formula_of("progressive", m=6, T=2) == pytest.approx(at_one / 4)
    exposure = stats.gamma(6, scale=1 / 1.3)
    variance = stats.invgamma(6, scale=5 * 1.3).var()
    assert exposure.expect(lambda T: at_one / T**2) == pytest.approx(variance)

    mean = averager(post.pdf)
    rule = least(lambda d: mean(lambda k: (d / k) ** 2 / 2 + (k / d) ** 0.7 / 0.7), 0.1, 5).x
    assert formula_of("mlinex", A=3.5, B=2.5, p=2, q=0.7) == pytest.approx(rule, rel=1e-6)

    average = stats.loguniform(0.4, 9).expect(lambda b: 5.5 / (b + 3))
    assert formula_of("e-bayes", m=5, T=3, L=0.4, U=9) == pytest.approx(average)

    sold = stats.expon(loc=0.4, scale=1 / 0.8).expect(stats.expon(scale=1 / 3).sf)
    assert formula_of("stress-strength", k1=3, k2=0.8, w=0.4) == pytest.approx(sold)

    law, wait = (
        stats.burr12(2.5, 0.8, scale=50),
        formula_of("own-data", c=2.5, k=0.8, sigma=50, t=30, p=0.2),
    )
    assert law.sf(30 + wait) / law.sf(30) == pytest.approx(0.8)


def linex_count(A, B, z, a):
    counts = np.arange(3000)
    terms = stats.nbinom.logpmf(counts, A, B / (B + z)) - a * counts
    return np.inf if terms[-1] > terms[-2] else -np.logaddexp.reduce(terms) / a


def stepped_exposure(times, removals, c, switch, factor):
    lives = np.repeat(times, np.add(removals, 1))
    early = reading(np.minimum(lives, switch), c)
    return np.sum(early + factor * (reading(lives, c) - early))


def risk(lam, m, p, q):
    if m <= p:  # Near zero, the integrand is z**(m - p - 1).
        return np.inf
    law = stats.gamma(m)
    ends = {"lb": law.ppf(1e-25), "ub": law.isf(1e-25)}
    return law.expect(lambda z: ((lam / z) ** p - 1) / p + ((z / lam) ** q - 1) / q, **ends)


def guarded_exposure(times, c, r):
    kept = sorted(times)[: len(times) - r]
    return reading(kept + kept[-1:] * r, c).sum()


def mean_failure(A1, B1, A2, B2, w):
    ks = np.geomspace(1e-5, 100, 1500)
    one, two = (ks * stats.gamma.pdf(ks, A, scale=1 / B) for A, B in [(A1, B1), (A2, B2)])
    return (one * np.exp(-ks * w)) @ (ks / np.add.outer(ks, ks)) @ two / one.sum() / two.sum()


def expected_failures(ages, horizon, c, k, scale):
    law = stats.burr12(c, k, scale=scale)
    return sum(integrate.quad(law.pdf, age, age + horizon)[0] / law.sf(age) for age in ages)


@pytest.mark.parametrize("name", SETS)
def test_a_function_by_another_route_passes_and_prints_the_stated_example(name):
    homework = Homework(name, "s1", SECRET)
    checks = [*homework.checks.values(), *homework.own_checks.values()]
    fixed, check = (one for one in checks if isinstance(one, Function))
    assert faults([fixed], globals()) == faults([check], globals()) == [""]
    source = "\n".join(cell.source for cell in master(name))
    call, stated = re.search(r"print\((.*)\)  # It should print ([\d.]+\d)", source).groups()
    assert eval(call) == pytest.approx(float(stated), rel=5e-4)
    assert "should be" in faults([check], {check.name: lambda *_: float(stated)})[0]


@pytest.mark.parametrize("name", SETS)
def test_each_student_has_other_points_and_the_same_edge_cases(name):
    def kinds(check):
        zeros = [[np.equal(x, 0).tolist() for x in call] for call in check.calls]
        return zeros, [np.isinf(check.right(*call)) for call in check.calls]

    homework, seen = Homework(name, "s1", SECRET), set()
    for student in range(50):
        for check in homework.checks.values():
            own = check.drawn(Draws(SECRET, str(student)))
            seen.add(repr(own.asked))
            if isinstance(check, Function):
                assert kinds(own) == kinds(check)
    assert len(seen) == 2 * 50 + 2


@pytest.mark.parametrize("name", SETS)
def test_the_key_passes_every_check_and_the_students_copy_none(name):
    homework = Homework(name, "s1", SECRET)
    key, untouched = (recorded(homework.notebook(key)) for key in (True, False))
    for check in homework.own_checks.values():
        assert check.fault(key) == ""
        assert re.search("has no value|returns nothing", check.fault(untouched))


@pytest.mark.parametrize("name", SETS)
def test_a_students_copy_holds_no_answer_test_or_secret(name):
    homework = Homework(name, "s1", SECRET)
    notebook = homework.notebook(key=False)
    nbformat.validate(notebook)
    text = "\n".join(cell.source for cell in notebook.cells)
    assert not re.search(f"{SECRET}|SOLUTION|Rubric|course|draw\\.", nbformat.writes(notebook))
    hidden = [cell.source for cell in master(name) if cell.metadata.get("role")]
    assert not any(source[-60:] in text for source in hidden)
    for check in numbers(homework):
        assert not any(f"{right:#.5g}" in text for right in check.right.values())
    for check in homework.checks.values():
        assert not isinstance(check, Derivation) or check.right not in text


@pytest.mark.parametrize("name", SETS)
def test_the_headings_state_the_marks_that_the_checks_give(name):
    homework = Homework(name, "s1", SECRET)
    text = "\n".join(cell.source for cell in homework.notebook(key=False).cells)
    stated = [int(marks) for marks in re.findall(r"(?m)^## \d\. .*\((\d) marks", text)]
    checks = list(homework.checks.values())
    assert stated == [*(check.marks for check in checks), homework.rubric.count("\n- ")]
    assert {type(check) for check in checks} == {Numbers, Derivation, Function}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SETS)
def test_in_a_class_rounded_working_is_right_and_a_classmates_numbers_seldom_are(name):
    questions = zip(*(numbers(Homework(name, f"s{i}", SECRET)) for i in range(30)), strict=True)
    for checks in questions:
        right = np.array([list(check.right.values()) for check in checks], dtype=float)
        assert np.all((right > 0) & np.isfinite(right))
        shared = 0
        for check, key in zip(checks, right, strict=True):
            assert check.working(lambda value: value) == pytest.approx(key, rel=1e-7)
            by_hand = dict(zip(check.right, check.working(four_digits), strict=True))
            assert faults([check], by_hand) == [""]
            accepted = abs(right / key - 1) <= list(check.tolerances.values())
            shared += accepted.all(axis=1).sum() - 1
        assert shared < 0.02 * 30 * 29


def four_digits(values):
    return np.vectorize(lambda value: float(f"{value:.4g}"))(values)[()]


def test_another_route_by_four_digits_is_right_for_the_hardest_question():
    """The difference of two rounded readings loses most digits. This route is not the key's."""
    r = four_digits
    for student in range(60):
        homework = Homework("records", f"id{student}", SECRET)
        d = given(homework)
        one, two, sill, wall = r(
            reading(np.array([d.first[-1], d.second[-1], d.sill, d.wall]), d.c)
        )
        A, B = d.prior_shape + len(d.first + d.second), r(d.prior_rate + r(r(one + two) - sill))
        z = r(wall - one)
        answers = {"no_warning": r(np.exp(-r(A * r(np.log(r(1 + r(z / B)))))))}
        answers["closures"] = r(2 * A * r(np.log(r(B / r(B - r(z * 0.6487))))))
        assert faults([homework.checks["records.4"]], answers) == [""]


def test_spares_from_rounded_reliabilities_are_right():
    for student in range(40):
        homework = Homework("own-data", f"id{student}", SECRET)
        names, r = homework._run(master("own-data")), four_digits
        ages, reliability = names["in_service"], names["fit"].reliability
        lasting = r(r(reliability(ages + names["horizon"])) / r(reliability(ages)))
        answers = {"spares": r(np.sum(1 - lasting)), "quiet": r(np.prod(lasting))}
        assert faults([homework.checks["own-data.4"]], answers) == [""]


def test_the_secret_and_the_id_fix_the_data():
    data = Homework("records", "s1", SECRET).data
    assert data == Homework("records", "s1", SECRET).data
    assert data != Homework("records", "s1", "egret").data
    assert data != Homework("records", "s01", SECRET).data


RELEASED = {
    "records": "5a1acd646e67",
    "progressive": "6b17a6824833",
    "mlinex": "13f02ad29f58",
    "e-bayes": "a73317c9674f",
    "stress-strength": "3080fdc27de7",
    "own-data": "a476731a69b7",
}


@pytest.mark.parametrize("name", SETS)
def test_work_that_was_set_earlier_is_marked_on_the_same_data(name):
    """The digests are of the data as first released. A change would spoil the marks of old work."""
    data = "".join(Homework(name, f"s{i}", SECRET).data for i in range(10))
    assert hashlib.sha256(data.encode()).hexdigest()[:12] == RELEASED[name]


def test_the_points_of_a_record_stay_as_they_were_set():
    """The digest is of the first points that were set. Marking draws them again."""
    asked = repr([Homework(name, "s1", SECRET).asked(own=True) for name in SETS])
    assert hashlib.sha256(asked.encode()).hexdigest()[:12] == "ae8e2a93f7ca"


PAIR = Numbers(2, {"x": 1.23456, "y": 0.5}, "Advice.", lambda step: (step(1.23456), step(0.5)))


@pytest.mark.parametrize("x", [1.235, sp.Float(1.23456), np.array([1.2346]), "1.2346"])
def test_a_number_may_be_rounded_or_of_any_type(x):
    assert faults([PAIR], {"x": x, "y": sp.Rational(1, 2)}) == [""]


@pytest.mark.parametrize(
    "x, said",
    [
        (1.23, "x is 1.23, and should be 1.2346. That is close, and looks like rounding"),
        (1.2, "x is 1.2, and should be 1.2346. Advice."),
        (np.inf, "x is inf"),
        (np.nan, "x is nan"),
        ([1.23456, 7], "one number"),
        (sp.Symbol("k"), "one number"),
        (10**400, "one number"),
    ],
    ids=["rounded", "wrong", "inf", "nan", "two", "symbol", "huge"],
)
def test_a_wrong_number_is_named(x, said):
    assert said in faults([PAIR], {"x": x, "y": 0.5})[0]


MEAN = Derivation(3, "mean", "A/B", "A B", "", "Advice.")
A, B, k = sp.symbols("A B k")


@pytest.mark.parametrize(
    "mean", [sp.gamma(A + 1) / sp.gamma(A) / B, 1.0 * A / B, "A/B", [A / B]], ids=str
)
def test_any_closed_form_of_a_formula_is_right(mean):
    assert faults([MEAN], {"mean": mean}) == [""]


@pytest.mark.parametrize(
    "mean, said",
    [
        (A * B, "and not A/B"),
        (0.75, "and not A/B"),
        (sp.sqrt(-A), "and not A/B"),
        (A / k, "the letters here are A, B"),
        ([A / B, A], "cannot be read"),
        (sp.Eq(A, B), "cannot be read"),
        (sp.Integral(A * sp.exp(-B * k), (k, 0, sp.oo)), "not yet a closed form"),
    ],
    ids=str,
)
def test_a_wrong_formula_is_told_why(mean, said):
    assert said in faults([MEAN], {"mean": mean})[0]
