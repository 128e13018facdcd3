"""Tables 1 to 4 of Kızılaslan and Nadar (2017), recomputed a row at a time.

A column is named by a method and a statistic, such as ``"mle risk"`` or ``"hpd coverage"``.
``"lindley(-1)"`` is under LINEX loss with a = -1, and a bare name is under squared error.
See :doc:`/book/stress-tables`.
"""

import csv
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import stress_strength as ss
from .._numerics import Array, Floats
from .._numerics import checks as check
from ..bayes.quantities import Quantity
from ..designs.named import Records
from ..distribution import BurrXII
from ..losses import SQUARED_ERROR, Linex, Loss
from ..priors import JEFFREYS, Gamma, empirical_prior
from ..results import Interval, NoEstimate
from .checks.three_way import Simulated, mean_of
from .outputs.text import Shown
from .outputs.text import table as show_table

REPLICATIONS = 3000
"""How many the paper ran for each row."""

INFERRED: dict[int, dict[str, Any]] = {
    1: {"cap": 1e4, "clip": True},
    2: {"redraw": True},
    3: {"redraw": True, "clip": True},
    4: {},
}
"""For each table, options that the paper does not state but that its numbers point to."""

_ROUNDING = 1e-4 / math.sqrt(12)  # the standard deviation of rounding to four decimals


class Case(NamedTuple):
    """The priors for k1 and k2, c or its prior, and the true k1 and k2 when they are fixed."""

    priors: tuple[Gamma, Gamma]
    c: float | Gamma
    k1: float
    k2: float


def _informed(R: float, first: Gamma, second: Gamma, c: float | Gamma) -> Case:
    """The paper gives only R, so k2 is put at its prior mean, and k1 follows."""
    k2 = second.shape / float(second.rate)
    return Case((first, second), c, k2 * R / (1 - R), k2)


CASES: dict[float, Case] = {
    1: _informed(0.5006, Gamma(4, 2), Gamma(4, 2), Gamma(3, 3)),
    2: _informed(0.7145, Gamma(5, 1), Gamma(3, 1.5), Gamma(3, 1.5)),
    3: _informed(0.9095, Gamma(5, 0.5), Gamma(3, 3), Gamma(3, 1.5)),
    4: _informed(0.5484, Gamma(6, 2.5), Gamma(4, 2), 3),
    5: _informed(0.7506, Gamma(12, 2), Gamma(3, 1.5), 3),
    6: _informed(0.9165, Gamma(15, 1.25), Gamma(2, 2), 3),
} | {
    round(k1 / (k1 + k2), 2): Case((JEFFREYS, JEFFREYS), 3, k1, k2)
    for k1, k2 in [(2, 6), (2, 4), (2, 2), (7, 3), (18, 2), (23, 2)]
}
"""The paper's Priors 1 to 6 by number, and the settings of Table 4 by their printed R."""


def printed(table: int) -> dict[tuple[float, int, int], dict[str, float]]:
    """The paper's numbers, by (case, m1, m2) and then by column. An illegible one is NaN.

    Examples
    --------
    >>> printed(1)[1, 15, 15]["mle risk"]
    0.0055
    """
    check.choice("table", table, tuple(INFERRED))
    path = Path(__file__).parents[1] / "data" / f"stress_table{int(table)}.csv"
    lines = path.read_text(encoding="utf-8").splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return {
        (float(case) if table == 4 else int(case), int(m1), int(m2)): {
            column: float(value or "nan") for column, value in zip(header[3:], values, strict=True)
        }
        for case, m1, m2, *values in rows
    }


class Cell(NamedTuple):
    """A printed number, and our average over the ``used`` replications that have a value."""

    printed: float
    ours: Simulated
    used: int

    @property
    def gap(self) -> float:
        """Printed less ours, in standard errors of that difference: both sides are simulations."""
        noise = self.ours.standard_error * math.sqrt(1 + self.used / REPLICATIONS)
        return (self.printed - self.ours.value) / math.hypot(noise, _ROUNDING)


@dataclass(frozen=True, repr=False)
class Row:
    """What :func:`recompute` returns. ``row["mle risk"]`` is a :class:`Cell`.

    Of the ``replications`` drawn, ``over_cap`` had a record above the cap, and ``no_mle`` of the
    others had no MLE; both kinds are left out of every column. Of the rest, ``no_lindley`` lack
    at least one Lindley value, and are left out of the columns that need it.
    """

    title: str
    cells: dict[str, Cell]
    replications: int
    over_cap: int
    no_mle: int
    no_lindley: int

    def __getitem__(self, column: str) -> Cell:
        check.choice("column", column, tuple(self.cells))
        return self.cells[column]

    def show(self, *columns: str) -> Shown:
        """The counts, and these columns or all of them, printed beside ours."""
        lines = []
        for column in columns or self.cells:
            cell = self[column]
            theirs = cell.printed if math.isnan(cell.printed) else f"{cell.printed:.4f}"
            gap = cell.gap if math.isnan(cell.gap) else f"{cell.gap:+.1f}".replace("-", "−")
            lines.append((column, theirs, cell.ours, gap, cell.used))
        body = show_table(["Column", "Printed", "Ours", "Gap", "Samples"], lines)
        counts = {
            "over the cap": self.over_cap,
            "with no MLE": self.no_mle,
            "short of a Lindley value": self.no_lindley,
        }
        losses = ", ".join(f"{count} {why}" for why, count in counts.items() if count)
        text = f"{self.title}: {self.replications} samples, {losses or 'all used'}.\n\n{body}"
        return Shown(body.mime, text, text)

    def __repr__(self) -> str:
        return repr(self.show())

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return self.show()._repr_mimebundle_()


@dataclass
class _Methods:
    """The paper's methods on one batch. Each costly step runs only if a column needs it."""

    x: Records
    y: Records
    case: Case
    clip: bool
    raw_lindley: bool
    draws: int
    rng: np.random.Generator

    @cached_property
    def fit(self) -> ss.Fit:
        c = None if isinstance(self.case.c, Gamma) else self.case.c
        return ss.mle(self.x, self.y, c, scale=1)

    @cached_property
    def bayes(self) -> Quantity:
        return ss.posterior(self.x, self.y, self.case.c, self.case.priors, scale=1).R

    @cached_property
    def mcmc(self) -> Quantity:
        if not self.draws:
            return self.bayes
        c, priors = self.case.c, self.case.priors
        return ss.mcmc(self.x, self.y, c, priors, self.draws, rng=self.rng, scale=1).R

    @cached_property
    def empirical(self) -> Quantity:
        c: Any = self.case.c
        first, second = (empirical_prior(run, c, "likelihood", scale=1) for run in (self.x, self.y))
        return ss.posterior(self.x, self.y, c, (first, second), scale=1).R

    def estimate(self, name: str, loss: Loss) -> Floats:
        c: Any = self.case.c
        if name == "mle":
            return self.fit.R
        if name == "umvue":
            return ss.umvue(self.x, self.y, c, scale=1).R
        if name == "lindley":
            return ss.lindley(
                self.x, self.y, c, self.case.priors, loss, raw=self.raw_lindley, scale=1
            )
        return getattr(self, name).estimate(loss)

    def interval(self, name: str) -> Interval:
        if name == "hpd":
            return self.mcmc.interval(kind="hpd")
        if name in ("credible", "empirical"):
            return (self.bayes if name == "credible" else self.empirical).interval()
        ends = self.fit.interval(kind="observed" if name == "asymptotic" else name)
        return Interval(np.maximum(ends.low, 0), np.minimum(ends.high, 1)) if self.clip else ends


def _scorer(methods: _Methods, truth: Array) -> Callable[[str], Floats]:
    """Make a function from a column's name to its value in every replication."""
    estimate, interval = cache(methods.estimate), cache(methods.interval)

    def score(column: str) -> Floats:
        method, statistic = column.split()
        if statistic in ("mean", "risk"):
            name, _, a = method.rstrip(")").partition("(")
            loss = Linex(float(a)) if a else SQUARED_ERROR
            values = estimate(name, loss)
            return values if statistic == "mean" else loss(values, truth)
        low, high = interval(method)
        covers = np.where(np.isnan(high - low), np.nan, (low <= truth) & (truth <= high))
        return {"low": low, "high": high, "length": high - low, "coverage": covers}[statistic]

    return score


def _draw_laws(case: Case, redraw: bool, size: int, rng: np.random.Generator) -> list[BurrXII]:
    """The laws of stress and strength: fixed, or drawn from the priors for every replication."""
    k1, k2 = (rng.gamma(p.shape, 1 / p.rate, size) for p in case.priors) if redraw else case[2:]
    c: Any = case.c
    if isinstance(c, Gamma):
        c = rng.gamma(c.shape, 1 / c.rate, size) if redraw else c.shape / c.rate
    return [BurrXII(c, k1), BurrXII(c, k2)]


def _cell(theirs: float, values: Floats) -> Cell:
    present = np.extract(~np.isnan(values), values)
    ours = mean_of(present) if present.size > 1 else Simulated(math.nan, math.nan)
    return Cell(theirs, ours, present.size)


def recompute(
    table: int,
    case: float,
    m1: int,
    m2: int | None = None,
    *,
    columns: Iterable[str] | None = None,
    replications: int = REPLICATIONS,
    redraw: bool = False,
    cap: float | None = None,
    clip: bool = False,
    raw_lindley: bool = False,
    draws: int = 1000,
    rng: check.Seed = None,
) -> Row:
    """Simulate one row of a table. ``**INFERRED[table]`` adds the options that match the print.

    Parameters
    ----------
    table, case
        Table 1 with Prior 1, 2 or 3; Table 2 or 3 with Prior 4, 5 or 6; or Table 4 with an R of
        0.25, 0.33, 0.5, 0.7, 0.9 or 0.92.
    m1, m2
        The numbers of records, equal unless both are given. They need not be a printed pair.
    columns
        The columns wanted; all of the table's by default.
    replications
        How many samples to draw. Those that are left out are counted, and not replaced.
    redraw
        Draw the parameters from the priors in every replication, in place of fixing them.
    cap
        Leave out a sample that has a record above this.
    clip
        Cut the asymptotic intervals off at 0 and 1.
    raw_lindley
        Keep a Lindley value that lies outside (0, 1), in place of counting it as missing.
    draws
        The kept draws in each of three chains, for the ``mcmc`` and ``hpd`` columns. The paper
        keeps as many as the default, though from a sampler with another step and with thinning.
        With 0 the exact posterior stands in, which is much faster for Table 1.
    rng
        A seed or a generator. A seed gives the same samples whatever the columns.

    Examples
    --------
    >>> cell = recompute(4, 0.7, 5, rng=1)["umvue mean"]
    >>> cell.printed, abs(cell.ours.value - 0.7) < 4 * cell.ours.standard_error
    (0.6984, True)
    """
    paper = printed(table)
    check.choice("case", case, tuple(dict.fromkeys(key[0] for key in paper)))
    m1, m2 = check.count("m1", m1), check.count("m2", m1 if m2 is None else m2)
    replications, draws = (
        check.count("replications", replications, 2),
        check.count("draws", draws, 0),
    )
    known = tuple(next(iter(paper.values())))
    wanted = known if columns is None else [columns] if isinstance(columns, str) else list(columns)
    for position, column in enumerate(wanted):
        check.choice(f"columns[{position}]", column, known)
    if redraw and table == 4:
        raise ValueError(
            "redraw needs proper priors, and Table 4 has Jeffreys priors; leave it off"
        )
    log_cap = np.inf if cap is None else np.log(check.one_positive("cap", cap))

    generator, setting = check.generator(rng), CASES[case]
    stress, strength = _draw_laws(setting, redraw, replications, generator)
    x = Records.simulate(stress, m1, replications, generator)
    y = Records.simulate(strength, m2, replications, generator)
    over_cap = np.maximum(x.log_times[:, -1], y.log_times[:, -1]) > log_cap
    no_mle = ~over_cap & (np.isnan(ss.mle(x, y, scale=1).R) if table == 1 else False)
    kept = ~over_cap & ~no_mle
    if kept.sum() < 2:
        raise NoEstimate(
            f"fewer than 2 of the {replications} samples are left: {over_cap.sum()} are over the "
            f"cap and {no_mle.sum()} have no MLE; raise replications or the cap"
        )

    truth = np.broadcast_to(stress.k / (stress.k + strength.k), replications)[kept]
    score = _scorer(_Methods(x[kept], y[kept], setting, clip, raw_lindley, draws, generator), truth)
    theirs = paper.get((case, m1, m2), {})
    cells = {column: _cell(theirs.get(column, math.nan), score(column)) for column in wanted}
    lindley = [np.isnan(score(name)) for name in known if name.startswith("lindley")]
    title = f"Table {table}, {'R =' if table == 4 else 'Prior'} {case:g}, {m1} and {m2} records"
    counts = (int(np.sum(flags)) for flags in (over_cap, no_mle, np.any(lindley, axis=0)))
    return Row(title, cells, replications, *counts)
