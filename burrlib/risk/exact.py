"""The risk of an estimator, by integrating its loss against the gamma law of the exposure.

The variable is z = ln(kT/m). Chebyshev panels cover it from kT = 1e-100 to far above the mode,
and are split until they agree. Past each end the loss is continued at its last rate of growth,
which gives the tail in closed form, or shows that the risk is infinite.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._numerics import Array, Floats, as_floats, column, quiet
from .._numerics import checks as check
from .._numerics.panels import LAST_TERMS, WEIGHTS, panels
from ..designs.samples import Summary
from ..losses import SQUARED_ERROR, Linex, LogError, Loss, Mlinex
from ..results import NoEstimate, OutOfReach
from .simulated import check_loss

_BREAKS = np.array([-(4.0**power) for power in range(8, 2, -1)] + [-24, -12, -7, -3, 0, 2.5, 5, 9])
"""The first panels' ends, in standard deviations of z."""
_LEFT, _RIGHT = math.log(1e-100), math.log(1e4)
_TOLERANCE, _MAX_PANELS = 1e-10, 20_000
_BORDERLINE = 1 - 1e-11
"""A loss that grows at this share of the rate at which the density falls counts as matching it."""


def exact_risk(
    estimator: Callable[[Summary], Any],
    failures: int,
    k: float,
    loss: Callable[[Array, Array], ArrayLike] = SQUARED_ERROR,
    truth: float | None = None,
) -> Floats:
    """The expected loss of a rule in m and T, perhaps inf. See :doc:`/book/progressive-bayes`.

    Parameters
    ----------
    estimator
        A function from a batched :class:`Summary` to its estimates. If it returns a list of
        several estimators' results, their risks come back as an array, at little extra cost.
    failures, k
        The design's m, and the true k. The exposure is then Gamma(m, k).
    loss
        A :class:`Loss`, or any function of ``(estimate, truth)`` on arrays.
    truth
        The true value of the target, if that is not k.

    Raises
    ------
    NoEstimate
        If the estimate is missing for some range of T, however improbable. Only a
        numerical search that fails at exposures too extreme to matter is passed over.

    Examples
    --------
    >>> import burrlib as bl
    >>> round(bl.exact_risk(lambda s: bl.mle(s, c=3).k, failures=10, k=0.5243), 6)
    0.045815
    >>> bl.exact_risk(lambda s: [bl.mle(s, c=3).k, bl.umvue(s, c=3).k], failures=2, k=1)
    array([inf, inf])
    """
    if not callable(estimator):
        raise ValueError("estimator must be a function, such as lambda s: mle(s, c=3).k")
    check_loss(loss)
    m, k = check.count("failures", failures, limit=np.inf), check.one_positive("k", k)
    return as_floats(
        _Risk(estimator, m, k, loss, k if truth is None else check.real("truth", truth))()
    )


@dataclass(frozen=True)
class _Risk:
    estimator: Callable[[Summary], Any]
    m: int
    k: float
    loss: Callable[[Array, Array], ArrayLike]
    truth: float

    def __call__(self) -> Floats:
        inner = _BREAKS / math.sqrt(self.m)
        breaks = np.concatenate([[_LEFT], inner[inner > _LEFT / 2], [_RIGHT]])
        z = panels(breaks)
        try:
            estimates, signs, logs = self.losses(z)
        except NoEstimate as missing:
            return self.where_found(z, missing)
        if logs.max() == np.inf:
            if logs.ndim > 2:
                return np.array([self.only(row)() for row in range(len(logs))])
            low = self.reach(_LEFT) if logs[0, 0] == np.inf else _LEFT
            high = self.reach(_RIGHT) if logs[-1, -1] == np.inf else _RIGHT
            if not low < 0 < high:
                return signs.flat[logs.argmax()] * np.inf
            if low > _LEFT and (continued := self.in_logarithms(low)):
                return continued()
            # Short end panels measure the loss's growth where it is to be continued.
            ends = [low, 0.999 * low, 0.999 * high, high]
            z = panels(np.union1d(ends, breaks.clip(ends[1], ends[2])))
            estimates, signs, logs = self.losses(z)
        return self.integral(z, signs, logs) + self.tails(z, signs, logs)

    def only(self, row: int) -> "_Risk":
        """The same problem for one of several estimators."""
        return replace(self, estimator=lambda sample: np.asarray(self.estimator(sample))[row])

    def in_logarithms(self, low: float) -> "_Risk | None":
        """The same problem for ln(estimate), if that runs on as a line in 1/T where it underflows.

        The MLE of a reliability does, and its loss is not yet a plain power of T by then.
        """
        if not isinstance(self.loss, LogError | Mlinex):
            return None
        edge = self.m / self.k * math.exp(low)
        at = np.log(self.estimator(Summary(self.m, edge / np.array([1, 0.75, 0.5]))))
        if not (at[0] < -600 and abs(at[0] - 2 * at[1] + at[2]) < 1e-9):
            return None

        @quiet()
        def log_estimate(sample: Summary) -> Array:
            beyond = at[0] + 2 * (at[0] - at[2]) * (edge / sample.exposure() - 1)
            return np.where(sample.exposure() < edge, beyond, np.log(self.estimator(sample)))

        loss = Linex(self.loss.q) if isinstance(self.loss, Mlinex) else SQUARED_ERROR
        return _Risk(log_estimate, self.m, self.k, loss, math.log(self.truth))

    def estimates(self, z: Array) -> Array:
        exposures = self.m / self.k * np.exp(z.ravel())
        estimates = check.numbers("estimates", self.estimator(Summary(self.m, exposures)))
        if estimates.ndim == 0:
            estimates = np.full(z.size, estimates)
        if estimates.ndim > 2 or estimates.shape[-1] != z.size:
            raise ValueError(
                f"estimator gave shape {estimates.shape} for {z.size} exposures; "
                "return one estimate for each, or a list of such arrays"
            )
        return estimates.reshape(estimates.shape[:-1] + z.shape)

    def losses(self, z: Array) -> tuple[Array, Array, Array]:
        """The estimates at z, and the sign and the logarithm of their losses."""
        estimates = self.estimates(z)
        if np.isnan(estimates.min()):
            lost = np.isnan(estimates).reshape(-1, z.size).any(axis=0)
            failed = self.m / self.k * np.exp(z.ravel()[lost])
            raise NoEstimate(
                f"the estimator has no value for some exposures, such as {failed.max():.4g}, "
                "so its risk is not found; simulated_risk averages over the estimates that exist"
            )
        with quiet():
            costs = np.asarray(self.loss(estimates, np.asarray(self.truth)), dtype=float)
        if costs.shape != estimates.shape:
            raise ValueError(f"loss gave shape {costs.shape}; return one loss for each estimate")
        with quiet():
            logs = np.log(np.abs(costs))
        if not logs.max() < np.inf:
            defined = ~np.isnan(costs) | (estimates == 0) | np.isinf(estimates)
            if not defined.all():
                raise ValueError(f"loss is NaN at the estimate {estimates[~defined][0]:.6g}")
            loss = self.loss
            huge = loss._log_of_huge(estimates, self.truth) if isinstance(loss, Loss) else np.inf
            logs = np.where(logs < np.inf, logs, huge)
        return estimates, np.where(costs < 0, -1.0, 1.0), logs

    def where_found(self, z: Array, missing: NoEstimate) -> Floats:
        """Leave out the far panels in which a search for the estimate fails, if they cannot matter.

        At T = 1e-100, say, a loss may overflow for every estimate, although one of them is best.
        """
        lost = np.isnan(self.estimates(z))
        if lost.ndim > 2 and np.count_nonzero(lost.any(axis=(1, 2))) == 1:
            return np.array([self.only(row)() for row in range(len(lost))])
        if lost.ndim > 2:
            raise missing
        left, right = z[lost & (z <= 0)], z[lost & (z > 0)]
        for nearest in (*left[-1:], *right[:1]):
            try:
                self.estimator(Summary(self.m, self.m / self.k * math.exp(nearest)))
            except OutOfReach:
                continue
            except (ValueError, TypeError, IndexError):  # It may be written for batches alone.
                pass
            raise missing
        found = (z > left.max(initial=-np.inf)) & (z < right.min(initial=np.inf))
        if found.all(axis=-1).any() and self.is_steady(np.unique(z[found])[:16]):
            z = z[found.all(axis=-1)]
            _, signs, logs = self.losses(z)
            with quiet():
                risk, rest = self.integral(z, signs, logs), self.tails(z, signs, logs)
            if abs(rest) < 1e-7 * abs(risk):
                return risk + rest
        raise missing

    @quiet()
    def is_steady(self, z: Array) -> bool:
        """A loss that overflows as T falls, or grows ever faster, may have an infinite mean."""
        outer, inner = -np.diff(self.losses(z[::5])[2])[:2] / np.diff(z[::5])[:2]
        return bool(outer <= 1.05 * max(inner, 0) + 0.01)

    def reach(self, end: float) -> float:
        """How far towards ``end`` floats can hold the loss; NaN if it is bound for infinity."""
        limit = self.losses(np.array([end, 0.9 * end]))[0]
        good, bad = 0.0, end
        for _ in range(4):
            z = np.linspace(good, bad, 65)
            estimates, _, logs = self.losses(z)
            first = int(np.argmax((logs == np.inf) | (np.abs(estimates) < 1e-300)))
            good, bad = z[max(first - 1, 0)], z[first]
        estimates, _, logs = self.losses(good * np.linspace(0.97, 1, 4))
        if not (logs[-1] > 600 or abs(estimates[-1]) < 1e-290):
            return np.nan  # Nothing was near the range of a float, so the loss is truly infinite.
        if limit[0] == limit[1] and 0 < abs(limit[0]) < np.inf:
            raise ValueError(
                f"loss overflows at the estimate {estimates[-1]:.6g}, which hides a risk that may "
                "be finite; Linex, Mlinex and CompositeMlinex can be followed past that point"
            )
        # A power of T is a straight line here. Ever faster convex growth outruns them all.
        first, second, third = (np.diff(logs, order)[-1] for order in (1, 2, 3))
        return np.nan if end < 0 and min(second, third) > 1e-9 * abs(first) else good

    def log_density(self, z: Floats) -> Floats:
        m = self.m
        return m * (z - np.expm1(z)) + (m * math.log(m) - m - math.lgamma(m))

    def integral(self, z: Array, signs: Array, logs: Array) -> Array:
        """Add up the panels, and quarter each one whose Chebyshev series has not died away."""
        total = size = np.zeros(())
        while len(z) <= _MAX_PANELS:
            with quiet():
                values = signs * np.exp(logs + self.log_density(z)) * (z[:, -1:] - z[:, :1])
                areas, errors = values @ WEIGHTS, np.abs(values @ LAST_TERMS).sum(axis=-1)
            rough = errors > _TOLERANCE * column(size + np.abs(areas).sum(axis=-1))
            if not rough.any():
                return total + areas.sum(axis=-1)
            rough = rough.reshape(-1, len(z)).any(axis=0)
            total = total + areas[..., ~rough].sum(axis=-1)
            size = size + np.abs(areas[..., ~rough]).sum(axis=-1)
            z = panels(np.linspace(z[rough, 0], z[rough, -1], 5, axis=-1))
            _, signs, logs = self.losses(z)
        raise ValueError("the loss is too rough in T to integrate; use simulated_risk")

    def tails(self, z: Array, signs: Array, logs: Array) -> Array:
        """Continue the loss as a power of T on the left, and as an exponential on the right."""
        m, low, high = self.m, float(z[0, 0]), float(z[-1, -1])
        left, right = logs[..., 0, 0], logs[..., -1, -1]
        with quiet():
            power = np.fmax((left - logs[..., 0, -1]) / (z[0, -1] - low), 0)
            rate = (right - logs[..., -1, 0]) / (m * (math.exp(high) - math.exp(z[-1, 0])))
            left = np.exp(left + self.log_density(low))
            left = (
                left * special.hyp1f1(1, np.fmax(m - power, 0) + 1, m * math.exp(low)) / (m - power)
            )
            right = np.exp(right + self.log_density(high))
        if right.any():
            y = (1 - np.fmax(rate, 0)) * m * math.exp(high)
            with quiet():
                log_beyond = math.lgamma(m) + np.log(special.gammaincc(m, y))
                right = right * np.exp(log_beyond + y - m * np.log(y))
        left = np.where(power >= _BORDERLINE * m, np.inf, left)
        right = np.where(rate >= _BORDERLINE, np.inf, right)
        return signs[..., 0, 0] * left + signs[..., -1, -1] * right
