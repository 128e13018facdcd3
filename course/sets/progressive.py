# %% [markdown]
r"""
# Homework: turning up the voltage

*After the chapter on progressive censoring.*

A laboratory tests capacitors under a progressive scheme. At the normal voltage their lives, in
thousands of hours, are Burr XII with the scale 1 and a known $c$. The failures came at `times`, and
`removals` says how many survivors left at each.

To finish sooner, the laboratory raised the voltage at the age `switch`, which it had fixed in
advance. From then on, the hazard of every unit on test is `factor` times what it would have been.

All the questions are about the normal voltage, at which the customer will use the capacitors.
"""

# %%
import numpy as np
import sympy as sp
from scipy import special, stats

import burrlib as bl

# %% role="setup"
from course.checks import Derivation, Function, Numbers
from course.draws import Draws, measured

draw = Draws("an example")

# %% role="data"
given = "c times removals switch factor promise prior_shape prior_rate"
c, factor = draw.between(1.5, 3, 1), draw.between(2, 5, 1)
prior_shape, prior_rate = draw.whole(1, 3), draw.between(2, 6, 1)
normal = bl.BurrXII(c, draw.between(0.1, 0.6))
removals = [draw.whole(0, 3) for _ in range(draw.whole(7, 10))]
hazards = draw.hazards(np.cumsum(np.add(removals, 1)[::-1])[::-1])
# The switch falls among the failures, so that both voltages count.
raised = hazards[2] + draw.between(0.2, 0.8) * (hazards[3] - hazards[2])
times = measured(normal.isf(np.exp(-np.minimum(hazards, raised + (hazards - raised) / factor))))
(switch,) = measured(normal.isf(np.exp(-raised)))
# The promise is in real doubt, whatever the sample.
seen = prior_rate + np.add(removals, 1) @ hazards / normal.k
doubtful = stats.gamma.ppf(draw.between(0.1, 0.9), prior_shape + len(times), scale=1 / seen)
(promise,) = measured(bl.BurrXII(c, doubtful).ppf(0.1))

# %% [markdown]
r"""
## 1. A clock with two speeds (3 marks)

Before the switch, a unit's cumulative hazard is $k \ln(1 + x^c)$. After it, the cumulative hazard
grows `factor` times as fast. So the likelihood is still $k^m e^{-kT}$, on a clock that speeds up.

Write a function that returns the exposure $T$. Its `times` and `removals` are lists. It must also
work for a test that ends before the switch.
"""


# %%
def stepped_exposure(times, removals, c, switch, factor):
    # BEGIN SOLUTION
    w = np.log1p(np.power(times, c))
    after = np.maximum(w - np.log1p(switch**c), 0)
    return np.add(removals, 1) @ (w + (factor - 1) * after)
    # END SOLUTION


print(stepped_exposure([0.5, 2.0], [1, 2], 2, 1.0, 3))  # It should print 10.77, and more digits.

# %% [markdown]
r"""
## 2. A life that we can vouch for (2 marks)

The scheme fixes $m$, so $kT$ is $\text{Gamma}(m, 1)$, as in the book. Find `unbiased_k`, the UMVUE
of $k$.

The *10% life* is the age by which a tenth of the units fail. Find `vouched_life`, an exact
one-sided lower limit for it, with 95% confidence. Use no prior.
"""

# %%
# BEGIN SOLUTION NO PROMPT
failures, exposure = len(times), stepped_exposure(times, removals, c, switch, factor)
highest_k = stats.gamma.ppf(0.95, failures) / exposure
# END SOLUTION
unbiased_k = (failures - 1) / exposure  # SOLUTION
vouched_life = bl.BurrXII(c, highest_k).ppf(0.1)  # SOLUTION

# %% [markdown]
r"""
## 3. An unbiased error bar (3 marks)

The UMVUE of $k$ has the variance $k^2/(m - 2)$, for $m \ge 3$. We cannot report that, since it
holds $k$. Putting the UMVUE in the place of $k$ would overstate it, on average.

Derive `unbiased_variance`, a function of $m$ and $T$ whose mean is exactly that variance. Give it
as a SymPy expression.
"""

# %%
k, T, m = sp.symbols("k T m", positive=True)
# BEGIN SOLUTION NO PROMPT
# The mean of 1/T**2 is a multiple of k**2. Writing m = j + 2 tells SymPy that it is finite.
j = sp.symbols("j", positive=True)
area = sp.integrate(T ** (j - 1) * sp.exp(-k * T), (T, 0, sp.oo)).subs(j, m - 2)
mean = k**m / sp.gamma(m) * area
# END SOLUTION
unbiased_variance = sp.gammasimp(k**2 / (m - 2) / mean) / T**2  # SOLUTION

# %% [markdown]
r"""
## 4. The maker's promise (2 marks)

Now give $k$ a gamma prior, with the shape `prior_shape` and the rate `prior_rate`. Find
`bayes_life`, the Bayes estimate of the 10% life under absolute error.

The maker promises a 10% life of at least `promise`. Find `kept`, the posterior chance that this is
so.
"""

# %%
# BEGIN SOLUTION NO PROMPT
posterior = stats.gamma(prior_shape + failures, scale=1 / (prior_rate + exposure))
# END SOLUTION
bayes_life = bl.BurrXII(c, posterior.median()).ppf(0.1)  # SOLUTION
kept = posterior.cdf(-np.log(0.9) / np.log1p(promise**c))  # SOLUTION

# %% [markdown]
r"""
## 5. What "exact" rests on (4 marks, read by your instructor)

The factor came from a handbook. Suppose that the true factor is only half as large. Is your
`vouched_life` then too long or too short, and does it still have 95% confidence? Say why. Would a
larger test, with the same share of its exposure after the switch, cure this? Answer in at most 120
words.
"""

# %% [markdown] role="words"
r"""
With the handbook's factor we credit the units with more wear after the switch than they had, so
our $T$ is too large. Every estimate of $k$ is then too low, and the vouched life is too long: the
error is on the unsafe side. The pivot is gamma only on the right clock, so the limit lies below the
true life in fewer than 95% of tests. A larger test shrinks the noise and leaves this bias, so the
coverage gets worse. We should estimate the factor from the failures on both sides of the switch, or
report the limit for a range of factors.
"""

# %% [markdown] role="rubric"
r"""
Rubric, a mark for each:

- The exposure is too large, so k is too low.
- The vouched life is too long, which is the unsafe side.
- The coverage falls below 95%, because the pivot needs the right clock.
- A larger test does not cure a bias; it makes the coverage worse.
"""


# %% role="marking"
def life_at(k, step):
    growth = step(np.exp(step(step(-np.log(0.9)) / k)))
    return step(step(growth - 1) ** step(1 / c))


def vouching(step):
    total = step(exposure)
    highest = step(step(stats.gamma.ppf(0.95, failures)) / total)
    return step((failures - 1) / total), life_at(highest, step)


def promising(step):
    A, B = prior_shape + failures, step(prior_rate + step(exposure))
    highest = step(step(-np.log(0.9)) / step(np.log(step(1 + step(promise**c)))))
    median = step(step(special.gammaincinv(A, 0.5)) / B)
    return life_at(median, step), step(special.gammainc(A, step(highest * B)))


checks = [
    Function(
        3,
        stepped_exposure,
        [
            ([0.3, 0.8, 1.1, 2.6], [2, 0, 1, 4], 1.5, 0.9, 2.5),
            ([0.2, 0.4, 0.7], [0, 3, 1], 3, 1.5, 4),
            ([1.2, 1.9], [5, 0], 2, 0.6, 3),
        ],
        "times c switch factor",
        "Only the stretch after the switch is multiplied, and withdrawn units count too.",
    ),
    Numbers(
        2,
        {"unbiased_k": unbiased_k, "vouched_life": vouched_life},
        "A short life goes with a high k, so put all 5% in the upper tail of the pivot.",
        vouching,
    ),
    Derivation(
        3,
        "unbiased_variance",
        "(m - 1)/T**2",
        letters="m T",
        when="m > 2",
        advice="Find the mean of 1/T**2, and scale it.",
    ),
    Numbers(
        2,
        {"bayes_life": bayes_life, "kept": kept},
        "The life falls as k rises, so a median passes through, and the promise caps k.",
        promising,
    ),
]
