"""Search the schemes, and forecast a batch, against plain loops of SciPy's quadrature."""

from collections.abc import Iterator
from itertools import combinations
from math import comb, exp, expm1, log, log1p, prod

import numpy as np
from scipy import integrate, optimize, special

import burrlib as bl
from burrlib.bayes.ratio_tables import order_ratio

from .timing import Row, best_time, speedup

C, K, N, M, P = 2, 1.5, 20, 6, 0.1


def variance_by_quad(at_risk: tuple[int, ...]) -> float:
    """The failures' density is the textbook's alternating sum, which is safe at this size."""
    terms = [
        (K * n, sum(prod(o / (o - n) for o in at_risk[: i + 1] if o != n) for i in range(place, M)))
        for place, n in enumerate(at_risk)
    ]

    def integrand(w: float, power: int) -> float:
        slope = (1 + exp(-w) * log(expm1(w))) / C
        return slope**power * sum(weight * rate * exp(-rate * w) for rate, weight in terms)

    first, second = (integrate.quad(integrand, 0, 25, (power,), limit=200)[0] for power in (1, 2))
    w = -log1p(-P) / K
    slopes = np.array([-log(expm1(w)) / C**2, w / (C * K * expm1(-w))])
    return float(slopes @ np.linalg.solve([[second, first / K], [first / K, M / K**2]], slopes))


def median_by_quad(shape: float, rate: float) -> float:
    """The third failure of ten new units."""

    def excess(gain: float) -> float:
        def integrand(g: float) -> float:
            return g ** (shape - 1) * exp(-g) * special.betainc(3, 8, -expm1(-g * gain / rate))

        return integrate.quad(integrand, 0, np.inf)[0] / special.gamma(shape) - 0.5

    return expm1(optimize.brentq(excess, 0, rate)) ** (1 / C)


def run() -> Iterator[Row]:
    law, schemes = bl.BurrXII(C, K), comb(N - 1, M - 1)
    plan = bl.best_scheme(law, N, M, P)
    at_risk = tuple(sum(plan.removals[i:]) + M - i for i in range(M))
    np.testing.assert_allclose(variance_by_quad(at_risk), plan.variance, rtol=1e-6)
    some = [(N, *later) for later in combinations(range(N - 1, 0, -1), M - 1)][::50]
    theirs = best_time(lambda: [variance_by_quad(one) for one in some]) * schemes / len(some)
    ours = best_time(lambda: bl.best_scheme(law, N, M, P))
    yield speedup(f"The best of {schemes:,} schemes", "a loop of `quad`", ours, theirs, 10)
    yield Row("The same", "the clock", f"{ours:.3f} s", "under 3 s", ours < 3)

    batch = bl.Progressive.simulate(law, "0, 0, 3, 0, 3, 0, 0, 5", 5000, rng=1)
    post = bl.posterior(batch, C, scale=1)

    def from_nothing() -> np.ndarray:
        order_ratio.cache_clear()
        return np.asarray(post.future_failure(3, 10).median())

    def loop() -> list[float]:
        return [median_by_quad(post.shape, rate) for rate in np.asarray(post.rate)[:100]]

    np.testing.assert_allclose(from_nothing()[:100], loop(), rtol=1e-6)
    ours, theirs = best_time(from_nothing), 50 * best_time(loop)
    yield speedup("5,000 median forecasts", "a loop of `quad` and `brentq`", ours, theirs, 10)
