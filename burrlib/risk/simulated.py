"""The risk of an estimator, from a simulation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import checks as check
from .._numerics import quiet
from ..losses import SQUARED_ERROR, Loss
from ..results import NoEstimate, summary


@dataclass(frozen=True, repr=False)
class SimulatedRisk:
    """An average loss: its ``value``, ``standard_error`` and count of ``missing`` estimates."""

    value: float
    standard_error: float
    missing: int
    replications: int

    def __repr__(self) -> str:
        return summary("SimulatedRisk", **vars(self))


def check_loss(loss: object) -> None:
    """Refuse anything but a loss, or a function that stands for one."""
    if isinstance(loss, type) or not callable(loss):
        check.instance("loss", loss, Loss, "SquaredError() or Linex(1)")


def simulated_risk(
    estimates: ArrayLike, truth: ArrayLike, loss: Loss = SQUARED_ERROR
) -> SimulatedRisk:
    """Average a loss over a batch of estimates. See :doc:`/book/losses-risk`.

    Parameters
    ----------
    estimates
        One for each replication. NaN marks a replication with no estimate: it is counted in
        ``missing`` and left out of the average.
    truth
        One number, or one for each replication.
    loss
        A :class:`Loss`, or any function of ``(estimate, truth)`` on arrays.

    Examples
    --------
    >>> import burrlib as bl
    >>> bl.simulated_risk([1.0, 2.0, float("nan"), 4.0], truth=2)
    SimulatedRisk(value=1.66667, standard_error=1.20185, missing=1, replications=4)
    """
    check_loss(loss)
    values, truths = check.vector("estimates", estimates), check.numbers("truth", truth)
    check.require("truth", truths, np.isfinite(truths), "be finite")
    if truths.shape not in ((), values.shape):
        raise ValueError(f"truth has shape {truths.shape}; pass one number, or {values.size}")
    present = ~np.isnan(values)
    if not present.any():
        raise NoEstimate(f"all {values.size} estimates are missing, so there is no loss to average")
    losses = np.asarray(loss(values, truths))[present]
    mean = float(losses.mean())
    with quiet():
        error = (
            losses.std(ddof=1) / np.sqrt(losses.size)
            if losses.size > 1 and mean < np.inf
            else np.inf
        )
    return SimulatedRisk(mean, float(error), int((~present).sum()), values.size)
