"""The design and the target that CONTRIBUTING.md shows give right answers, from public names."""

import re

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import burrlib as bl


def example(root, heading):
    guide = (root / "CONTRIBUTING.md").read_text(encoding="utf-8")
    names = {"bl": bl}
    exec(re.search(rf"(?s)## {heading}\n.*?```python\n(.*?)```", guide)[1], names)
    return names


def test_the_design_matches_a_search_on_scipys_density(root):
    names = example(root, "Add a design")
    returns, fit = names["returns"], names["fit"]
    times = returns.low[:-1]

    def loss(logs):
        c, k, scale = np.exp(logs)
        each = stats.burr12.logpdf(times, c, k, scale=scale)
        return -(each - stats.burr12.logcdf(12, c, k, scale=scale)).sum()

    found = optimize.minimize(loss, [0.5, 0, 1], method="Nelder-Mead", tol=1e-9)

    def pareto_loss(index):
        law = stats.pareto(index, scale=times[0])
        return -(law.logpdf(times) - np.log(law.cdf(12))).sum()

    limit = optimize.minimize_scalar(pareto_loss, bounds=(1e-9, 5), options={"xatol": 1e-9})
    assert fit.log_likelihood == pytest.approx(-min(found.fun, limit.fun), abs=1e-7)

    def density(k):
        return np.exp(-loss(np.log([2, k, 4])) - k + 19)

    mean = integrate.quad(lambda k: k * density(k), 0, 30)[0] / integrate.quad(density, 0, 30)[0]
    post = bl.posterior(returns, c=2, prior=bl.Gamma(1, 1), scale=4)
    assert post.k.estimate() == pytest.approx(mean, rel=1e-4)
    with pytest.raises(ValueError, match="do not reduce"):
        bl.e_bayes(returns, c=2, scale=4)


def test_the_target_matches_a_plain_grid(root):
    names = example(root, "Add a target")
    sample = names["post"].sample
    c, k = np.meshgrid(np.geomspace(0.02, 30, 300), np.geomspace(1e-3, 6, 300))
    w = np.log1p(sample.times ** c[..., None])
    logs = sample.failures * np.log(c * k) + (c[..., None] * np.log(sample.times) - w).sum(axis=-1)
    weights = np.exp(logs - k * (w @ sample.weights) - c) * c
    chance = ((1 + 5**c) / (1 + 10**c)) ** k
    expected = -np.log(np.average(np.exp(-2 * chance), weights=weights)) / 2
    assert names["five_more"] == pytest.approx(expected, rel=1e-4)
