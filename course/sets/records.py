# %% [markdown]
r"""
# Homework: two gauges and a wall

*After the chapter on records.*

Two gauges stand on rivers of the same kind. We take their yearly flood heights to be independent,
with one Burr XII law: the scale is 1, $c$ is known, and $k$ is not. A gauge keeps only its records.

The first gauge sees every flood. The second sits high on the bank, and sees no flood below the
height `sill`. So its first record is the first flood that beats the sill.

Your prior for $k$ is gamma, with the shape `prior_shape` and the rate `prior_rate`.
"""

# %%
import numpy as np
import sympy as sp

import burrlib as bl

# %% role="setup"
from course.checks import Derivation, Function, Numbers
from course.draws import Draws, measured

draw = Draws("an example")

# %% role="data"
given = "c first second sill wall prior_shape prior_rate"
c, sill = draw.between(2, 3.5, 1), draw.between(1.1, 1.7)
prior_shape, prior_rate = draw.whole(2, 4), draw.between(0.5, 2.5, 1)
river = bl.BurrXII(c, draw.between(1, 3))
first = measured(river.isf(np.exp(-draw.hazards([1] * draw.whole(4, 7)))))
second = measured(river.isf(river.sf(sill) * np.exp(-draw.hazards([1] * draw.whole(3, 5)))))
# The wall is near enough for the LINEX estimate of question 4 to exist.
gain = draw.between(0.3, 0.9) * min(prior_rate + np.log1p(first[-1] ** c), 4)
(wall,) = measured(((1 + first[-1] ** c) * np.exp(gain) - 1) ** (1 / c))

# %% [markdown]
r"""
## 1. What the gauges say (2 marks)

The likelihood of both runs together has the form $k^m e^{-kT}$. Find the exposure $T$, and call it
`exposure`. Think about where the second gauge's clock starts.

Too high a $k$ makes great floods look too rare, so we prefer to err on the low side. Find
`cautious_k`, the LINEX estimate of $k$ with $a = 2$.
"""

# %%
# BEGIN SOLUTION NO PROMPT
w_first, w_second, w_sill, w_wall = np.log1p(np.array([first[-1], second[-1], sill, wall]) ** c)
# END SOLUTION
exposure = w_first + w_second - w_sill  # SOLUTION
# BEGIN SOLUTION NO PROMPT
shape, rate = prior_shape + len(first) + len(second), prior_rate + exposure
# END SOLUTION
cautious_k = shape / 2 * np.log1p(2 / rate)  # SOLUTION

# %% [markdown]
r"""
## 2. How many warnings? (3 marks)

A wall of height `wall` stands beside the first gauge. Before some flood tops it, there may be
further records that stay below it. Each is a warning. Let $N$ be their number.

On the clock, the wall lies a gain $z$ beyond the last record, and the steps between records are
exponential. So, for a given $k$, the count $N$ is Poisson with the mean $kz$: it equals $n$ with
the chance $e^{-kz} (kz)^n / n!$.

Average over the posterior $\text{Gamma}(A, B)$. Derive `count_chance`, the chance that $N = n$, as
a SymPy expression with no integral left in it.
"""

# %%
k, A, B, z = sp.symbols("k A B z", positive=True)
n = sp.symbols("n", integer=True, nonnegative=True)
# BEGIN SOLUTION NO PROMPT
# The Poisson chance times the gamma density: its constants, and its terms in k.
constants = z**n / sp.factorial(n) * B**A / sp.gamma(A)
area = sp.integrate(k ** (A + n - 1) * sp.exp(-(B + z) * k), (k, 0, sp.oo))
# END SOLUTION
count_chance = constants * area  # SOLUTION

# %% [markdown]
r"""
## 3. A LINEX forecast of the count (3 marks)

Write `linex_count(A, B, z, a)`, which returns the LINEX estimate of $N$, for any $a \ne 0$. You may
use that a Poisson count with the mean $\mu$ has $E[s^N] = e^{-\mu(1 - s)}$.

For some values of $a$, the average inside the LINEX rule is infinite. Return `np.inf` then.
"""


# %%
def linex_count(A, B, z, a):
    # BEGIN SOLUTION
    shift = z * (1 - np.exp(-a))
    return A / a * np.log1p(shift / B) if shift > -B else np.inf
    # END SOLUTION


print(linex_count(5, 4, 2, 1))  # It should print 1.373, and more digits.

# %% [markdown]
r"""
## 4. Your wall (2 marks)

Use the posterior from both gauges. Find `no_warning`, the chance that the very next record at the
first gauge tops the wall.

Each warning closes a road, and a budget for too few closures is the worse mistake. Find `closures`,
the LINEX estimate of $N$ with $a = -0.5$.
"""

# %%
no_warning = (rate / (rate + w_wall - w_first)) ** shape  # SOLUTION
closures = linex_count(shape, rate, w_wall - w_first, -0.5)  # SOLUTION

# %% [markdown]
r"""
## 5. One list (4 marks, read by your instructor)

Suppose that there were no sill. A colleague says: "A record is a record. Sort the values of both
gauges into one rising list, and treat that as one run." Why is that list no run of records? What
happens to $m$ and to $T$, and to the estimated chance that one year's flood tops the wall? Answer
in at most 120 words.
"""

# %% [markdown] role="words"
r"""
The list has the same $m$, but its exposure is the clock reading of the highest value alone. The two
gauges each ran a clock of their own, so the true exposure is the sum of both last readings, which
is larger. The estimate of $k$ therefore comes out too high. A high $k$ is a light tail: the chance
that a year's flood tops the wall then comes out too small, and the wall looks safer than it should.
The values of one gauge did not have to beat those of the other, so the list is not a run of
records.
"""

# %% [markdown] role="rubric"
r"""
Rubric, a mark for each:

- The count m is unchanged.
- The exposure keeps only the larger of the two last readings, and so is too small.
- So k is too high, the tail is too light, and the chance of a flood is too small.
- The cause is named: one gauge's records need not beat the other's.
"""


# %% role="marking"
def on_clock(x, step):
    return step(np.log(step(1 + step(x**c))))


def gauges(step):
    total = step(on_clock(first[-1], step) + on_clock(second[-1], step) - on_clock(sill, step))
    return total, step(shape / 2 * step(np.log(step(1 + step(2 / step(prior_rate + total))))))


def warnings(step):
    B = step(prior_rate + gauges(step)[0])
    z = step(on_clock(wall, step) - on_clock(first[-1], step))
    shift = step(z * step(1 - step(np.exp(0.5))))
    count = -2 * shape * step(np.log(step(1 + step(shift / B))))
    return step(step(B / step(B + z)) ** shape), step(count)


checks = [
    Numbers(
        2,
        {"exposure": exposure, "cautious_k": cautious_k},
        "Each run adds its last reading, and the second clock starts at the sill's reading.",
        gauges,
    ),
    Derivation(
        3,
        "count_chance",
        "gamma(A + n)/(gamma(A)*n!) * B**A * z**n/(B + z)**(A + n)",
        letters="A B z n",
        when="",
        advice="Collect the powers of k and the exponentials, and use the gamma integral.",
    ),
    Function(
        3,
        linex_count,
        [(7, 3.5, 1.2, 2), (2.5, 6, 4, -0.4), (9, 2, 0.3, 0.05), (6, 2, 3, -1)],
        "B z a",
        "Put s = exp(-a), and average over k. That needs B + z(1 - exp(-a)) to be positive.",
    ),
    Numbers(
        2,
        {"no_warning": no_warning, "closures": closures},
        "The gain z runs from the first gauge's last record to the wall, on the clock.",
        warnings,
    ),
]
