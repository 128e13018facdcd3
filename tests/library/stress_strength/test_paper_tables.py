"""The recomputed tables against exact values. The print is noisy, so it is never the reference."""

import csv
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import burrlib as bl
from burrlib.classroom import Simulated
from burrlib.classroom.stress_tables import CASES, INFERRED, Cell, printed, recompute

SCRIPT = Path(__file__).resolve().parents[3] / "scripts" / "tables.py"


def assert_near(cell, exact):
    assert abs(cell.ours.value - exact) < 4 * cell.ours.standard_error


def assert_share(count, total, exact):
    assert stats.binomtest(count, total, exact).pvalue > 1e-4


@pytest.mark.parametrize(("R", "m1", "m2"), [(0.25, 5, 5), (0.9, 15, 15), (0.7, 4, 9)])
def test_table_4_against_quadrature_over_the_pivot(R, m1, m2):
    """Reference: the MLE's odds are the true odds over an F(2 m1, 2 m2) variable."""
    row = recompute(4, R, m1, m2, replications=20_000, rng=1)
    pivot = stats.f(2 * m1, 2 * m2)
    ratios = pivot.ppf((np.arange(100_000) + 0.5) / 100_000)
    mle = 1 / (1 + ratios * (1 - R) / R)
    margin = 1.959964 * mle * (1 - mle) * np.sqrt(1 / m1 + 1 / m2)
    low, high = (1 / (1 + (1 - mle) / mle / pivot.ppf(p)) for p in (0.025, 0.975))
    mode = 1 / (1 + (1 - mle) / mle * m1 * (m2 - 1) / (m2 * (m1 - 1)))
    lindley = mode * (1 + (1 - mode) ** 2 / (m1 - 1) - mode * (1 - mode) / (m2 - 1))
    exact = {
        "mle mean": mle.mean(),
        "mle risk": np.mean((mle - R) ** 2),
        "umvue mean": R,
        "lindley risk": np.mean((lindley - R) ** 2),
        "exact length": np.mean(high - low),
        "exact coverage": 0.95,
        "asymptotic length": 2 * margin.mean(),
        "asymptotic coverage": np.mean(abs(mle - R) < margin),
    }
    for column, value in exact.items():
        assert_near(row[column], value)


@pytest.mark.parametrize(("table", "case"), [(1, 2), (2, 4), (2, 6)])
def test_redrawn_bayes_estimates_average_to_the_prior_mean(table, case):
    """Reference: E E(R | data) = E R. Under Prior 2, under 3% of the samples are left out."""
    first, second = CASES[case].priors
    share = stats.beta(first.shape, second.shape)
    exact = share.expect(lambda v: v / (v + (1 - v) * first.rate / second.rate))
    row = recompute(table, case, 5, columns=["mcmc mean"], redraw=True, draws=0, rng=2)
    assert_near(row["mcmc mean"], exact)


@pytest.mark.parametrize(
    ("table", "case", "options"),
    [(3, 6, {}), (3, 6, {"cap": 100, "draws": 0}), (1, 1, {"replications": 600, "draws": 300})],
)
def test_redrawn_credible_intervals_cover_95_percent_whatever_is_left_out(table, case, options):
    """Reference: the posterior probability is 0.95 for every data set, and so on average."""
    columns = ["hpd coverage"] + ["credible coverage", "exact coverage"] * (not options)
    row = recompute(table, case, 5, columns=columns, redraw=True, rng=3, **options)
    for column in columns:
        assert_near(row[column], 0.95)


def test_empirical_bayes_coverage():
    """Reference: the F(22, 22) limits that it uses, judged by the true F(10, 10) pivot."""
    row = recompute(3, 5, 5, columns="empirical coverage", replications=20_000, rng=4)
    exact = np.diff(stats.f(10, 10).cdf(stats.f(22, 22).ppf([0.025, 0.975])))[0]
    assert_near(row["empirical coverage"], exact)


@pytest.mark.parametrize("a", [-1, 1])
def test_linex_columns_use_their_own_rule_and_loss(a):
    """Reference: with redrawing, the least LINEX risk is a (E R - E estimate)."""
    row = recompute(2, 4, 5, redraw=True, draws=0, rng=5)
    margin = row["bayes mean"].ours.value - row[f"bayes({a}) mean"].ours.value
    assert_near(row[f"bayes({a}) risk"], a * margin)


def test_the_count_with_no_mle():
    """Reference: both first records exceed 1 with probability 2^-(k1 + k2)."""
    row = recompute(1, 1, 5, columns=["mle mean"], replications=20_000, rng=6)
    assert_share(row.no_mle, 20_000, 2 ** -(CASES[1].k1 + CASES[1].k2))
    assert row.over_cap == 0 and row["mle mean"].used == 20_000 - row.no_mle


def test_the_count_over_the_cap():
    """Reference: k ln(1 + x^c) at the last record is gamma, and c is 1 under Prior 1."""
    row = recompute(1, 1, 15, 12, columns=["mle mean"], cap=1e4, rng=7)
    below = special.gammainc([15, 12], np.multiply(CASES[1][2:], np.log1p(1e4))).prod()
    assert_share(row.over_cap, 3000, 1 - below)
    assert row["mle mean"].used == 3000 - row.over_cap - row.no_mle
    assert f"{row.over_cap} over the cap, {row.no_mle} with no MLE" in repr(row)


def test_missing_lindley_values_are_counted_or_kept():
    strict, raw = (
        recompute(1, 3, 5, columns=["lindley risk"], raw_lindley=keep, rng=8)
        for keep in (False, True)
    )
    kept = 3000 - strict.no_mle
    assert kept - strict.no_lindley <= strict["lindley risk"].used < kept
    assert raw["lindley risk"].used == kept
    assert raw["lindley risk"].ours.value > strict["lindley risk"].ours.value


def test_clipping_shortens_an_interval_and_keeps_its_coverage():
    plain, clipped = (recompute(3, 6, 5, clip=clip, draws=0, rng=9) for clip in (False, True))
    assert clipped["asymptotic high"].ours.value < 1 < plain["asymptotic high"].ours.value
    assert clipped["asymptotic coverage"] == plain["asymptotic coverage"]


def test_the_gap_allows_for_noise_on_both_sides():
    assert Cell(0.55, Simulated(0.5, 0.01), 9000).gap == pytest.approx(2.5, rel=1e-4)
    assert abs(Cell(0.0004, Simulated(0.00044, 1e-7), 3000).gap) < 2


@pytest.mark.parametrize(
    ("table", "shape"), {1: (30, 26), 2: (15, 28), 3: (15, 20), 4: (30, 20)}.items()
)
def test_every_printed_column_is_recomputed(table, shape):
    paper = printed(table)
    key, numbers = next(iter(paper.items()))
    row = recompute(table, *key, replications=30, draws=10, rng=1, **INFERRED[table])
    assert (len(paper), len(numbers)) == shape
    assert {column: cell.printed for column, cell in row.cells.items()} == numbers
    assert all(np.isfinite(cell.ours).all() for cell in row.cells.values())


def test_a_row_that_was_never_printed():
    row = recompute(4, 0.5, 3, 7, replications=30, rng=1)
    assert np.isnan(row["mle risk"].printed) and "| none |" in repr(row)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((5, 1, 5), {}, "table is 5"),
        ((1, 4, 5), {}, "case is 4; choose one of 1, 2, 3"),
        ((2, 4, 0), {}, "m1 is 0"),
        ((1, 1, 5), {"columns": ["umvue mean"]}, r"columns\[0\] is 'umvue mean'"),
        ((4, 0.5, 5), {"redraw": True}, "proper priors"),
        ((1, 1, 5), {"cap": -1}, "cap is -1"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        recompute(*arguments, **options)


def test_a_cap_that_leaves_nothing():
    with pytest.raises(bl.NoEstimate, match="3000 are over the cap"):
        recompute(1, 1, 15, cap=1e-3, rng=1)


def test_the_script_writes_every_cell_of_a_table(tmp_path, capsys):
    main = runpy.run_path(str(SCRIPT))["main"]
    main(["--table", "3", "--replications", "40", "--draws", "10", "--output", str(tmp_path)])
    with (tmp_path / "table3.csv").open(encoding="utf-8") as file:
        cells = list(csv.DictReader(file))
    assert len(cells) == 15 * 20 and {cell["used"] for cell in cells} == {"40"}
    assert (tmp_path / "table3.md").read_text(encoding="utf-8").count("40 samples, all used") == 15
    shown = capsys.readouterr()
    assert "redraw=True" in shown.out and "15/15" in shown.err

    with pytest.raises(SystemExit):
        main(["--replications", "1", "--output", str(tmp_path)])
    assert "replications is 1" in capsys.readouterr().err
