"""The book's own formulas and starters, each held against the number that its exercise stores."""

import ast
import json
import re
from html import unescape
from pathlib import Path

import nbformat
import numpy as np
import pytest
import sympy as sp
from lessons import LESSONS, shown
from scipy import integrate, stats

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import RECORD


def exercises():
    for path in sorted((Path(__file__).resolve().parents[2] / "book").glob("*.ipynb")):
        cells = nbformat.read(path, as_version=4).cells
        for cell, after in zip(cells, cells[1:], strict=False):
            for output in cell.get("outputs", []):
                record = output.get("data", {}).get(RECORD, {})
                if record.get("kind") == "exercise":
                    yield record["name"], (record, output.data["text/html"], after)


def formula_of(name):
    found = re.search('data-formula="([^"]*)"', EXERCISES[name][1])
    return found and cr.Formula(**json.loads(unescape(found[1])))


EXERCISES = dict(exercises())
# The numbers in each question. Its number box is computed in the notebook, without the formula.
S0, S1, S2 = np.log(2), 2 - 2 * np.log(2), 3 * np.log(2) - 1.5
ASKED_AT = {
    "toolkit-mean-life": dict(A=3, B=10),
    "toolkit-root": dict(y=1.5),
    "model-median": dict(c=3, k=0.5),
    "model-law": dict(m=5, k=0.5),
    "losses-own": dict(u=5.01789 / 7, w=5.01789**2 / 42),
    "empirical-shape": dict(s=3, m=4, T=10),
    "records-limit": dict(A=4, B=5, a=3),
    "records-variance": dict(A=4, B=5, w=1),
    "prediction-two": dict(A=4, B=6, z=2),
    "progressive-average": dict(m=4, T=10),
    "progressive-variance": dict(m=4, T=10),
    "mlinex-mean-life": dict(A=4, B=5, q=2),
    "jeffreys-deadline": dict(n=20, k=0.5, w=1),
    "mlinex-one": dict(m=4, T=5),
    "minimax-by-hand": dict(m=5),
    "minimax-reciprocal": dict(m=12, theta=2),
    "minimax-leaning": dict(m=8),
    "e-bayes-falling": dict(S0=S0 * 10.5 / 4, S1=S1 * 10.5 / 4),
    "e-bayes-next-power": dict(p=2, z=1, Sp=S2),
    "e-bayes-mean-life": dict(m=2, T=4, U=4),
    "stress-one-record": dict(r=0.5, T1=3, T2=1),
    "stress-odds": dict(A1=6, B1=2, A2=3, B2=4),
    "stress-three": dict(k1=2, k2=1),
    "sixth-shift": dict(A=4, B=5, p=2, r=3),
    "inspections-one-look": dict(m=30, n=50, w=np.log(10)),
}
# These have no such number, so the reference is worked out here.
cauchy = stats.cauchy(scale=1.5).pdf
OTHERWISE = {
    "model-weibull": (dict(x=1.3, c=2), (1 + 1.3**2 / 1e8) ** -1e8),
    "outliers-cauchy": (dict(r=2, tau=1.5), 1.5**2 / 2e-7 * np.log(cauchy(2) / cauchy(2 + 1e-7))),
    "progressive-mean": (
        dict(c=2, k=0.5, n=3),
        integrate.quad(lambda z: np.exp(z / 6) * stats.expon.pdf(z, scale=2), 0, 200)[0],
    ),
    "stress-lindley-straight": (dict(m=4, T=8, s=9, b=2), 0.5 + 0.5**2 / 4 * (8 / 0.5 - 2 + 2)),
}


@pytest.mark.parametrize("name", [n for n, one in EXERCISES.items() if "data-formula" in one[1]])
def test_each_formula_in_the_book_gives_its_exercises_number(name):
    record, formula = EXERCISES[name][0], formula_of(name)
    point, expected = OTHERWISE.get(name) or (ASKED_AT[name], record["values"][0])
    value = formula.read(formula.right).subs({formula.symbols[n]: v for n, v in point.items()})
    assert float(value) == pytest.approx(expected, rel=1e-5)


# What a student might write in each starter, from the question and its hint.
SOLVED = {
    "e-bayes-find": """
lives[0] /= 60
answer = min(bl.huber(bl.Complete(lives), 2, scale=1).weights)""",
    "e-bayes-cancel": "answer = (sp.S(3) / 2 - 3 * big + 3 * big**2 * sp.log(1 + sp.S.One / big))",
    "e-bayes-mean-life": """
estimate = sp.integrate(sp.integrate((T + b) / (m + s - 1), (s, 0, 1)), (b, 0, U)) / U
answer = estimate.subs({m: 2, T: 4, U: 4})""",
    "e-bayes-referee": "answer = (sp.diff(rho, r) / (2 * r)).subs({r: -5, tau: 2})",
    "empirical-shape": """
marginal = sp.integrate(b**s * k ** (s - 1) * sp.exp(-b * k) * likelihood, (k, 0, sp.oo))
(best,) = sp.solve(sp.diff(sp.log(marginal), b), b)
answer = best.subs({s: 3, m: 4, T: 10})""",
    "extrapolation-k-prior": """
belief = bl.posterior(fleet, bl.Gamma(1, 0.2), bl.Gamma(1, 1), bl.LogUniform(10, 1e12))
answer = belief.reliability(35000).estimate()""",
    "inspections-years": "answer = bl.fit(bl.Inspected(year - 1, year)).reliability(1)",
    "jeffreys-deadline": """
failures = n * sp.integrate(k * sp.exp(-k * y), (y, 0, w))
information = -sp.diff(m * sp.log(k) - k * T, k, 2).subs(m, failures)
answer = information.subs({n: 20, k: 0.5, w: 1})""",
    "losses-own": """
expected = sp.integrate(sp.expand((report / truth - 1) ** 2 * weight), (truth, 0, sp.oo))
(answer,) = sp.solve(sp.diff(expected, report), report)""",
    "mlinex-mean-life": """
estimate = sp.integrate(k**q * density, (k, 0, sp.oo)) ** (-1 / q)
answer = estimate.subs({A: 4, B: 5, q: 2})""",
    "mlinex-referee": "answer = sp.solve(sp.diff(printed, delta, 2), delta)[0]",
    "outliers-cauchy": """
influence = sp.diff(tau**2 / 2 * sp.log(1 + r**2 / tau**2), r)
(peak,) = sp.solve(sp.diff(influence, r), r)
answer = influence.subs(r, peak).subs(tau, 1.5)""",
    "own-data-awkward": "answer = bl.read(theirs, failed=2).failures",
    "own-data-failures": """
answer = bl.fit(bl.Complete(fleet.times[fleet.failed])).reliability(8000)""",
    "own-data-often": "answer = np.isnan(bl.mle(batch, scale=None).k).sum()",
    "planning-adaptive": """
answer = bl.exact_c_interval(bl.Progressive(ages, [2, 2, 0, 4]), scale=1).high""",
    "planning-deadline": """
rushed = bl.best_scheme(seal, 15, 5, p=0.9, max_duration=0.75)
answer = rushed.variance / bl.best_scheme(seal, 15, 5, p=0.9).variance""",
    "planning-fleet": """
of_fraction = (M_z - M_2z) / fleet + M_2z - M_z**2
answer = sp.sqrt(sp.limit(of_fraction, fleet, sp.oo))""",
    "progressive-deadline": """
ends = {n: bl.duration_quantile(bl.BurrXII(2, 0.25), f"0*22, {n - 23}", 0.95) for n in (40, 41)}
answer = min(n for n in ends if ends[n] <= 10)""",
    "progressive-infinite": """
answer = np.mean(bl.Linex(1).cost(bl.mle(batch, c=3, scale=1).k, 0.5))""",
    "progressive-mean": """
factor = sp.integrate(sp.exp(z / (c * n)) * k * sp.exp(-k * z), (z, 0, sp.oo))
condition = factor.args[0].cond.subs({c: 2, k: 0.15})
answer = next(withdrawn for withdrawn in range(9) if condition.subs(n, withdrawn + 1))""",
    "progressive-referee": """
density = theta**failures * S ** (failures - 1) * sp.exp(-theta * S) / sp.gamma(failures)
answer = sp.integrate(printed * density, (S, 0, sp.oo)) / theta""",
    "progressive-shape": """
answer = np.log(bl.mle(late, scale=1).c).std() / np.log(bl.mle(early, scale=1).c).std()""",
    "progressive-variance": """
mean = sp.integrate((T / m) ** 2 * density, (T, 0, sp.oo))
unbiased = (T / m) ** 2 / (mean * k**2)
answer = unbiased.subs({m: 4, T: 10})""",
    "records-variance": """
mean, square = (sp.integrate(sp.exp(-k * w) ** j * density, (k, 0, sp.oo)) for j in (1, 2))
variance = square - mean**2
answer = variance.subs({A: 4, B: 5, w: 1})""",
    "records-referee": """
transform = sp.laplace_transform(posterior, k, a)[0].subs(a, a * g)
answer = (-sp.log(transform) / a).subs(numbers).n()""",
    "sixth-roots": """
expected = sp.integrate(sp.expand((sp.sqrt(d) - sp.sqrt(k)) ** 2 * density), (k, 0, sp.oo))
answer = sp.solve(sp.diff(expected, d), d)[0]""",
    "stress-bayes-seconds": """
answer = ss.posterior(*[run.rescaled(1 / 60) for run in runs], **model).R.estimate()""",
    "stress-odds": """
odds = sp.integrate(k * first, (k, 0, sp.oo)) * sp.integrate(second / k, (k, 0, sp.oo))
answer = odds.subs({A1: 6, B1: 2, A2: 3, B2: 4})""",
    "stress-one-record": """
below = sp.integrate((1 - z) / (1 - z * t) ** 2, (t, 0, r))
answer = below.subs({T1: 3, T2: 1, r: 0.5})""",
    "stress-price": """
mle, umvue = ss.mle(xs, ys, c=2, scale=1).R, ss.umvue(xs, ys, c=2, scale=1).R
answer = sum((mle - truth) ** 2) / sum((umvue - truth) ** 2)""",
    "stress-referee": """
correct = sp.diff(-beta1 * sp.log(1 + power), alpha, 3)
answer = correct.subs({beta1: 3, r_n: 2, alpha: 1})""",
    "stress-three": """
holds = sp.integrate(strength_density * (1 - sp.exp(-k1 * w)) ** 3, (w, 0, sp.oo))
answer = holds.subs({k1: 2, k2: 1})""",
    "sympy-station": "answer = sp.integrate(1 - both_failed, (x, 0, sp.oo)).subs(k, 0.25)",
    "stress-units-back": """
answer = ss.reliability(bl.BurrXII(apart.c, apart.k1, 140), bl.BurrXII(apart.c, apart.k2, 585))""",
}


def test_every_exercise_in_code_has_a_starter():
    started = {n for n, one in EXERCISES.items() if "starter" in one[2].metadata.get("tags", [])}
    in_code = re.compile(r"(?i)\bin\s(code|python)\b")
    assert {n for n, one in EXERCISES.items() if in_code.search(one[0]["question"])} <= started
    assert started == set(SOLVED)


@pytest.mark.parametrize("name", SOLVED)
def test_a_starter_is_marked_right_once_it_is_filled_in(name):
    record, _, starter = EXERCISES[name]
    cr.exercise(1, name, "", "", hint="", answer=record["values"][0], formula=formula_of(name))
    lines = [ast.unparse(line) for line in ast.parse(starter.source).body]
    checks = [line for line in lines if "cr.mark(" in line]
    given = [line for line in lines if line not in checks]
    assert lines[-1].startswith("cr.mark(")
    names = {"bl": bl, "cr": cr, "np": np, "sp": sp, "ss": bl.stress_strength}
    names["display"] = lambda mark: mark
    for code, verdict in [("\n".join(given), "unread"), (SOLVED[name], "right")]:
        exec(code, names)
        assert {eval(check, names).record["verdict"] for check in checks} == {verdict}


@pytest.mark.parametrize("paper", ["records", "progressive", "mlinex", "e-bayes", "stress"])
def test_a_papers_lessons_ask_the_reader_to_derive_two_formulas_with_sympy(paper):
    cells = [cell for name, one in LESSONS.items() if name.startswith(paper) for cell in one.cells]
    asked = [one["name"] for one in shown(cells, RECORD) if one["kind"] == "exercise"]
    derived = [name for name in asked if f'display(cr.mark("{name}"' in EXERCISES[name][2].source]
    assert len(derived) >= 2
    for name in derived:
        assert formula_of(name).wrong and re.search(r"sp\.(integrate|diff)", SOLVED[name])
