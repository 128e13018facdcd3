"""The posterior of R by simulation: Gibbs, and Metropolis-Hastings within Gibbs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy import special

from .._numerics import Array, Floats, as_floats, column, positive_mean, quiet, tilted_mean
from .._numerics import checks as check
from .._numerics.blocks import in_blocks
from .._numerics.growth import Cost
from ..bayes.expected_cost import Atoms
from ..bayes.grid import Grid
from ..bayes.least_cost import least_cost
from ..bayes.mixture import Mixture
from ..bayes.quantities import Quantity
from ..designs.needs import REQUIRED
from ..designs.samples import Sample
from ..priors import JEFFREYS, Gamma
from ..results import Interval, summary
from .exact import posterior

State = tuple[Array, Array, Floats, Any]
"""ln k1, ln k2, c and whether c moved, with one column for each chain."""


@dataclass(frozen=True, repr=False)
class Draws(Quantity):
    """R as its draws, along the last axis. The density is a kernel estimate on the logit scale."""

    name: str
    values: Array
    exact: Quantity
    """Asked only whether a moment exists, because a mean of draws is always finite."""

    def _reduce(self, statistic: Callable[[Array, Array], Array], at: Floats = 0.0) -> Array:
        rows = self.values.reshape(-1, self.values.shape[-1])
        index = np.arange(len(rows)).reshape(self.values.shape[:-1])
        return in_blocks(lambda i, at: statistic(rows[i[:, 0]], at), rows.shape[1], index, at)

    def _log_weights(self) -> Array:
        return np.full(self.values.shape[-1], -np.log(self.values.shape[-1]))

    def exponential_mean(self, t: float) -> Floats:
        return as_floats(self._reduce(lambda r, _: positive_mean(r, self._log_weights(), t)))

    def log_power_mean(self, q: float) -> Floats:
        infinite = np.isnan(self.exact.log_power_mean(q)) if q <= 0 else False
        mean = self._reduce(lambda r, _: tilted_mean(np.log(r), self._log_weights(), q))
        return as_floats(np.where(infinite, np.nan, mean))

    def minimiser(self, cost: Cost) -> Floats:
        *shape, draws = self.values.shape
        with quiet():
            logs = np.log(np.sort(self.values)).reshape(-1, draws)
        law = Atoms(*np.broadcast_arrays(logs, 1 / draws, False))
        return least_cost(cost, law, self.exact, tuple(shape))

    def _cdf(self, v: Array) -> Array:
        return self._reduce(lambda r, v: np.heaviside(v - r, 1).mean(axis=-1), v)

    def _ppf(self, p: Floats) -> Array:
        def quantile(r: Array, p: Array) -> Array:
            place = p * (r.shape[-1] - 1)
            sides = np.hstack([np.floor(place), np.ceil(place)]).astype(int)
            low, high = np.take_along_axis(np.sort(r), sides, axis=-1).T
            return low + (high - low) * (place[:, 0] % 1)

        return self._reduce(quantile, p)

    def _logpdf(self, v: Array) -> Array:
        def kernel(r: Array, v: Array) -> Array:
            z = special.logit(r)
            width = z.std(axis=-1, keepdims=True) * r.shape[-1] ** -0.2
            with quiet():
                bumps = np.exp(-(((special.logit(v) - z) / width) ** 2) / 2) / (width * v * (1 - v))
            return np.log(bumps.mean(axis=-1) / np.sqrt(2 * np.pi))

        return np.where((v <= 0) | (v >= 1), -np.inf, self._reduce(kernel, v))

    def _shortest(self, level: float) -> Interval:
        """Chen and Shao's interval: the shortest that spans a share ``level`` of the draws."""

        def ends(r: Array, _: Array) -> Array:
            r, span = np.sort(r), min(int(r.shape[-1] * level + 1e-9), r.shape[-1] - 1)
            best = np.argmin(r[:, span:] - r[:, : r.shape[-1] - span], axis=-1)
            return np.take_along_axis(r, best[:, None] + [0, span], axis=-1).T

        return Interval(*map(as_floats, self._reduce(ends)))


@dataclass(frozen=True, repr=False)
class Chains:
    """What :func:`mcmc` returns.

    Attributes
    ----------
    R
        The pooled draws, as a quantity. Its HPD interval is Chen and Shao's.
    trace
        The kept draws of ``"R"``, ``"k1"``, ``"k2"`` and ``"c"``, each of shape (chains, draws).
        A batch keeps only R, with the replications first.
    acceptance
        The share of the kept steps in which c moved; 1 for a known c, where nothing is rejected.
    """

    R: Draws
    trace: dict[str, Array]
    acceptance: Floats

    def __repr__(self) -> str:
        mean = self.R.estimate()
        return summary("Chains", mean_R=mean, r_hat=self.r_hat, acceptance=self.acceptance)

    @property
    def r_hat(self) -> Floats:
        """Gelman and Rubin's factor for R. A single chain is compared in two halves."""
        chains, draws = self.trace["R"].shape[-2:]
        chains, draws = (2, draws // 2) if chains == 1 else (chains, draws)

        @quiet()
        def factor(pooled: Array, _: Array) -> Array:
            r = pooled[:, : chains * draws].reshape(-1, chains, draws)
            between, within = r.mean(axis=-1).var(axis=-1, ddof=1), r.var(axis=-1, ddof=1).mean(-1)
            return np.sqrt((draws - 1) / draws + between / within)

        return as_floats(self.R._reduce(factor))


@quiet()
def _log_gammas(shape: float, log_rate: Floats, size: Any, rng: np.random.Generator) -> Array:
    return np.log(rng.standard_gamma(shape, size)) - log_rate


def _gibbs(post: Any, size: tuple[int, ...], rng: np.random.Generator) -> Iterator[State]:
    while True:
        k1, k2 = (_log_gammas(k.shape, column(k.log_rate), size, rng) for k in (post.k1, post.k2))
        yield k1, k2, column(post.c), True


def _metropolis(
    grid: Grid, log_scale: float, size: tuple[int, ...], collapsed: bool, rng: np.random.Generator
) -> Iterator[State]:
    proper = grid.from_blocks(lambda block: block.is_proper)
    centre = column(np.where(proper, grid.from_blocks(lambda block: block.rows()[2]), np.nan))
    width = column(grid.from_blocks(lambda block: block.rows()[3]))

    def state_at(log_c: Array) -> Array:
        """ln c, its log-density, and ln of each k's rate."""
        return np.array([log_c, *grid.marginal(log_c.T, log_scale).swapaxes(1, -1)])

    log_c = centre + 2 * width * rng.standard_normal(size)
    current, moved = state_at(log_c), np.zeros(size, dtype=bool)
    while True:
        log_c, log_rates = current[0], current[2:]
        log_ks = [_log_gammas(*law, size, rng) for law in zip(grid.shapes, log_rates, strict=True)]
        yield log_ks[0], log_ks[1], np.exp(log_c), moved
        noise = rng.standard_normal(size)
        with quiet():
            log_new = log_c + 2.4 * width * noise if collapsed else np.log(np.exp(log_c) + noise)
        proposed = state_at(log_new)
        gain = proposed[1] - current[1]
        if not collapsed:
            # The full conditional is the marginal of c times the gamma density of each k.
            gain = gain - (log_new - log_c)
            for shape, log_k, old, new in zip(
                grid.shapes, log_ks, log_rates, proposed[2:], strict=True
            ):
                with quiet():
                    gain = gain + shape * (new - old) - np.exp(log_k + new) + np.exp(log_k + old)
        moved = gain > -rng.standard_exponential(size)
        current = np.where(moved, proposed, current)


def mcmc(
    stress: Sample,
    strength: Sample,
    c: float | Gamma,
    priors: tuple[Gamma, Gamma] = (JEFFREYS, JEFFREYS),
    draws: int = 5000,
    chains: int = 3,
    rng: check.Seed = None,
    *,
    burn_in: int = 250,
    thin: int = 1,
    step: str = "collapsed",
    scale: float = REQUIRED,
) -> Chains:
    """Draw from the posterior of R. See :doc:`/book/stress-mcmc`.

    Parameters
    ----------
    stress, strength, c, priors, scale
        As for :func:`posterior`. Each sweep draws k1 and k2 from their gamma laws given c.
    draws, chains
        How many draws each chain keeps, and how many chains start from dispersed values of c.
        A batch holds 8 bytes for every draw of every replication.
    rng
        A seed or a generator.
    burn_in, thin
        Drop the first ``burn_in`` sweeps, then keep one in ``thin``. With a known c the draws are
        independent, so neither is needed or used.
    step
        How an unknown c moves. ``"collapsed"`` walks in ln c with k1 and k2 integrated out, in
        steps fitted to the posterior's width. ``"paper"`` proposes Normal(c, 1) given k1 and k2, as
        Kızılaslan and Nadar do; it mixes slowly when c is far from 1 or the records are many.

    Examples
    --------
    >>> import burrlib as bl
    >>> x, y = bl.datasets.fluid_records(36), bl.datasets.fluid_records(38)
    >>> run = bl.stress_strength.mcmc(x, y, bl.Gamma(3, 3), [bl.Gamma(4, 2)] * 2, rng=1, scale=1)
    >>> run.trace["c"].shape, run.r_hat < 1.01
    ((3, 5000), True)
    """
    draws, chains = check.count("draws", draws, 4), check.count("chains", chains)
    burn_in, thin = check.count("burn_in", burn_in, 0), check.count("thin", thin)
    check.work("thin x draws", thin, draws, limit=check.MAX_STEPS)
    check.choice("step", step, ("collapsed", "paper"))
    post, generator = posterior(stress, strength, c, priors, scale), check.generator(rng)
    if isinstance(post.R, Mixture):
        size = (*post.R.grid.shape, chains)
        states = _metropolis(post.R.grid, np.log(scale), size, step == "collapsed", generator)
        states = islice(states, burn_in + thin, None, thin)
    else:
        size = (*np.shape(post.R.median()), chains)
        states = _gibbs(post, size, generator)
    names = ("R", "k1", "k2", "c") if len(size) == 1 else ("R",)
    # One sample keeps four traces, and each summary works on all its draws at once.
    limit = check.MAX_VALUES * (1 if len(size) == 1 else 10)
    check.work("replications x chains x draws", *size, draws, limit=limit)
    trace, moves = {name: np.empty((*size, draws)) for name in names}, np.zeros(size)
    for i, (log_k1, log_k2, shape, moved) in enumerate(islice(states, draws)):
        trace["R"][..., i], moves = special.expit(log_k1 - log_k2), moves + moved
        if len(size) == 1:
            with quiet():
                trace["k1"][:, i], trace["k2"][:, i] = np.exp(log_k1), np.exp(log_k2)
            trace["c"][:, i] = shape
    trace = {name: check.frozen(values) for name, values in trace.items()}
    pooled = Draws("R", trace["R"].reshape(*size[:-1], -1), post.R)
    acceptance = np.where(np.isnan(pooled.values[..., 0]), np.nan, moves.mean(axis=-1) / draws)
    return Chains(pooled, trace, as_floats(acceptance))
