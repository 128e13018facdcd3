"""The design, target and loss that docs/library.md shows are right, and use only public names."""

import re

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import burrlib as bl


def example(root, heading):
    guide = (root / "docs" / "library.md").read_text(encoding="utf-8")
    names = {"bl": bl, "np": np}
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


@pytest.mark.parametrize("c", [2, bl.Gamma(4, 2)], ids=["known c", "prior on c"])
@pytest.mark.parametrize("scale", [1, bl.LogUniform(0.5, 2)], ids=["known scale", "prior on it"])
@pytest.mark.parametrize("name", ["RelativeError", "FasterRelativeError"])
def test_the_loss_has_its_least_cost_at_its_rule_for_every_posterior(root, c, scale, name):
    """The reference is a search, over the cost averaged on the posterior's own density."""
    loss = example(root, "Add a loss")[name]()
    k = bl.posterior(bl.datasets.insulating_fluid(34), c, bl.Gamma(1, 1), scale=scale).k
    ks = np.geomspace(*k.interval(1 - 1e-5), 60)
    weights = k.pdf(ks) * ks
    best = optimize.minimize_scalar(lambda d: weights @ loss.cost(d, ks), bracket=(0.1, 0.3))
    assert k.estimate(loss) == pytest.approx(best.x, rel=2e-3)


def test_the_typed_loss_gives_what_its_comment_says(root):
    assert example(root, "A typed loss")["estimate"] == pytest.approx((8 - 2) / 12)
