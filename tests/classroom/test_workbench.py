"""The workbench, against formulas worked by hand and against simulation."""

import csv
import io
import math
import re
from html import unescape
from urllib.parse import unquote

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.explorers import live, static
from burrlib.classroom.rules.loss import SolvedLoss
from burrlib.classroom.workbench.study import censored

TIMES = np.array([0.9, 7.3, 1.3, 3.7, 0.2, 8.2, 2.7, 5.1])
T = np.log1p(TIMES**2).sum()
LOSSES = {"precautionary": "(d - k)^2 / d", "LINEX": "exp(k - d) - (k - d) - 1"}
KNOWN = {"c": 2, "scale": 1, "age": 2, "true_k": 0.5}


@pytest.fixture(scope="module")
def bench():
    designs = {
        "complete": bl.Complete(TIMES),
        "Type-II": "0*2, 5",
        "one": "7",
        "deadline": bl.Censored(np.minimum(TIMES, 2), TIMES <= 2),
        "no failure": bl.Censored([0.1], [0]),
    }
    return cr.Workbench(
        designs, {"Jeffreys": bl.JEFFREYS, "gamma": bl.Gamma(1, 2)}, LOSSES, **KNOWN
    )


def rows(table):
    return {name: values for name, *values in list(csv.reader(io.StringIO(table.csv())))[1:]}


def test_the_table_has_the_estimates_and_risks_worked_by_hand(bench):
    # Under precautionary loss, b/T has the risk k (b/(m - 1) - 2 + m/b).
    found = rows(bench.results())
    for name, b in [("MLE", 8), ("precautionary", math.sqrt(72))]:
        expected = [b / T, *(k * (b / 7 - 2 + 8 / b) for k in (0.25, 0.5, 1))]
        assert [*map(float, found[name])] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("target", ["hazard", "reliability"])
def test_another_targets_risk_agrees_with_a_simulation(bench, target):
    g, w = 4 / 5, math.log(5)
    B = 2 + np.random.default_rng(1).gamma(8, 1 / 0.5, 200_000)
    # The root of the target's second moment, under Gamma(9, B).
    estimates, truth = {
        "hazard": (g * math.sqrt(90) / B, g * 0.5),
        "reliability": ((1 + 2 * w / B) ** -4.5, math.exp(-w * 0.5)),
    }[target]
    risk = float(rows(bench.results(prior="gamma", target=target))["precautionary"][2])
    cr.check({"risk": (risk, cr.mean_of((estimates - truth) ** 2 / estimates))}, routes="ab")


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        ({}, r"\frac{\sqrt{A} \sqrt{A + 1}}{B}"),
        ({"target": "hazard", "loss": "LINEX"}, r"\(B &gt; g\)"),
        ({"target": "reliability", "loss": "LINEX"}, "No closed form"),
        ({"target": "reliability"}, "the MLE's is infinite"),
        ({"design": "one"}, "its risk is infinite"),
        ({"loss": "LINEX"}, "its risk is undefined"),
        ({"loss": "LINEX", "design": "one"}, "No estimate exists"),
        ({"design": "deadline"}, "does not fix m"),
        ({"design": "no failure"}, "No estimate exists"),
        ({"design": "no failure", "prior": "gamma"}, "The 3 routes agree"),
        ({"loss": "(d - k)^2 / d^3"}, "has no minimum"),
        ({"loss": "k^p (d - k)^2"}, "a number in place of p"),
        ({"loss": "<b>"}, "cannot be used"),
        ({"design": "0*8, 1"}, "needs 10 units, and the data have 8"),
    ],
)
def test_a_frame_says_what_exists(bench, choices, said):
    frame = bench.frame(**choices)
    assert said in frame.readout + "".join(frame.report)
    assert "<b>" not in "".join(frame.report) and "disagree" not in "".join(frame.report)


def test_a_tenth_of_a_percent_in_the_library_is_reported(bench, monkeypatch):
    sound = SolvedLoss.bayes_rule
    monkeypatch.setattr(SolvedLoss, "bayes_rule", lambda *given: 1.001 * sound(*given))
    frame = bench.frame(design="deadline")
    assert "routes disagree" in "".join(frame.report) and "No other route confirms" in frame.readout


@settings(max_examples=10, deadline=None, derandomize=True)
@given(p=st.integers(-3, 3), r=st.integers(0, 3))
def test_a_weight_on_the_loss_is_a_shift_of_the_prior(bench, p, r):
    # The reference is the mean of Gamma(A + p, B + r).
    found = rows(bench.results(prior="gamma", loss=f"k^({p}) exp(-{r} k) (d - k)^2"))
    assert float(found["your loss"][0]) == pytest.approx((9 + p) / (2 + T + r))


def test_a_scheme_leaves_a_gamma_exposure():
    lives = np.random.default_rng(2).exponential(size=(1000, 9))
    exposures = [censored(np.expm1(row), [3, 0, 2]).exposure(1) for row in lives]
    assert stats.kstest(exposures, stats.gamma(3).cdf).pvalue > 0.001
    assert censored(TIMES, [0, 0, 5]).times.tolist() == sorted(TIMES)[:3]


def test_the_links_hold_the_files_that_the_call_gives():
    name = '=<i>"50%" & #1</i>'
    odd = cr.Workbench({name: bl.Complete(TIMES)}, {name: bl.JEFFREYS}, {name: "(d-k)^2"}, **KNOWN)
    report = "".join(odd.first.report)
    held = re.findall(r'href="data:[^,]*,([^"]*)"', report)
    files = [unquote(unescape(one)) for one in held]
    assert files == [odd.results().latex(), odd.results().csv()]
    assert "<i>" not in report and f"'{name}" in rows(odd.results())


def test_a_typed_choice_joins_its_list_in_a_notebook_and_reaches_the_page(bench):
    side, picture = live.widget(bench).children
    design, _, _, loss, readout = side.children
    design.text.value, loss.text.value = "1, 0, 2", "(1 - d/k)^2"
    assert (design.menu.label, loss.menu.label) == ("1, 0, 2", "(1 - d/k)^2")
    assert "your loss" in picture.value and "<math" in picture.value
    (frame,) = static.one_frame(bench, ["1, 0, 2", 0, 0, "(1 - d/k)^2"])["frames"]
    assert frame[1] in unescape(readout.value)
    loss.menu.label, design.text.value = "precautionary", ""
    assert bench.first.readout in unescape(readout.value)


def test_a_wrong_name_is_refused(bench):
    for choices in ({"prior": "flat"}, {"target": "mean"}, {"design": "hybrid"}, {"rule": "MLE"}):
        with pytest.raises(ValueError, match="|".join([*choices, *choices.values()])):
            bench.results(**choices)
