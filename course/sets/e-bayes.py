# %% [markdown]
r"""
# Homework: an entry in doubt

*After the chapter on E-Bayes and outliers.*

A technician ran relays until all had failed, and typed their lives into `times`, in millions of
operations. The lives are Burr XII with the scale 1 and a known $c$. One entry is far longer than
the rest. That relay surely outlived the others, but its number may be mistyped.

As in the book, the prior of $k$ is $\text{Gamma}(s, b)$, and $s$ is flat between 0 and 1. But we
know only the order of magnitude of the rate $b$. So let $\ln b$ be flat, with $b$ between $L$ and
$U$. Your bounds are `lower` and `upper`.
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
given = "c times lower upper"
c, lower, upper = draw.between(2, 3.5, 1), draw.between(0.1, 0.9, 1), draw.whole(5, 20)
relay = bl.BurrXII(c, draw.between(1, 4))
lives = relay.isf(np.exp(-draw.hazards(range(draw.whole(11, 16), 0, -1))))
times = draw.shuffled(measured([*lives[:-1], 10 * lives[-1]]))

# %% [markdown]
r"""
## 1. A new hyperprior (3 marks)

First find the density of $b$. Then derive `estimate`, the E-Bayes estimate of $k$ under squared
error, for $m$ failures and the exposure $T$. Give it as a SymPy expression in $m$, $T$, $L$ and
$U$, with no integral left in it.
"""

# %%
s, b, m, T, L, U = sp.symbols("s b m T L U", positive=True)
# BEGIN SOLUTION NO PROMPT
# The Bayes estimate is (s + m)/(b + T), and b has the density 1/(b ln(U/L)).
over_shapes = sp.integrate(s + m, (s, 0, 1))
over_rates = sp.integrate(1 / (b * (b + T)), (b, L, U)) / sp.log(U / L)
# END SOLUTION
estimate = over_shapes * over_rates  # SOLUTION

# %% [markdown]
r"""
## 2. Distrust the longest (3 marks)

We can keep what we are sure of. Treat the $r$ longest entries as units that were still working at
the longest of the *other* lives, and forget their typed values.

Write a function that returns the exposure of that censored sample. Its `times` is a list in any
order, and `r` may be 0.
"""


# %%
def guarded_exposure(times, c, r):
    # BEGIN SOLUTION
    w = np.sort(np.log1p(np.power(times, c)))
    return np.minimum(w, w[len(w) - r - 1]).sum()
    # END SOLUTION


print(guarded_exposure([2.0, 40.0, 1.0], 2, 1))  # It should print 3.912, and more digits.

# %% [markdown]
r"""
## 3. What the doubt is worth (2 marks)

Find your E-Bayes estimate twice: `trusting`, with every entry as typed, and `guarded`, with the
longest entry censored as in question 2.
"""

# %%
# BEGIN SOLUTION NO PROMPT
n, bounds = len(times), {L: lower, U: upper}
as_typed, censored = guarded_exposure(times, c, 0), guarded_exposure(times, c, 1)
# END SOLUTION
trusting = float(estimate.subs({m: n, T: as_typed} | bounds))  # SOLUTION
guarded = float(estimate.subs({m: n - 1, T: censored} | bounds))  # SOLUTION

# %% [markdown]
r"""
## 4. How wrong could it get? (2 marks)

Suppose that the longest entry had been typed longer still. At one value, the MLE of $k$ would be
exactly half of the MLE for `times`. Find that entry's clock reading, $\ln(1 + x^c)$, and call it
`halving_reading`.

Put that entry in the place of the longest. Find `huber_k`, Huber's estimate of $k$ for the new
sample, with the threshold 1.345. Compare it with Huber's estimate for `times`: the MLE has halved,
but has this?
"""

# %%
halving_reading = np.log1p(max(times) ** c) + as_typed  # SOLUTION
# BEGIN SOLUTION NO PROMPT
spoilt = bl.Complete([*sorted(times)[:-1], np.expm1(halving_reading) ** (1 / c)])
# END SOLUTION
huber_k = bl.huber(spoilt, c, 1.345, scale=1).k  # SOLUTION

# %% [markdown]
r"""
## 5. A house rule (4 marks, read by your instructor)

The laboratory wants to censor the longest entry of every test, whether or not it looks odd. On
clean data, what does that do to the exact interval for $k$? Against which wrong entries does the
rule protect, and against which not? Answer in at most 120 words.
"""

# %% [markdown] role="words"
r"""
A rule fixed in advance is Type-II censoring at failure $n - 1$. On clean data the exact interval
keeps its coverage, with $m = n - 1$, and is only a little wider: we pay with one failure. Censoring
only when an entry looks odd would not keep that coverage. The rule bounds the harm of one entry
that is typed too long, since it counts for no more than the next longest. It does not protect
against two such entries, because the second then sets the censoring age. Nor does it help against
an entry that is too short, though the MLE loses no more than that unit's exposure there.
"""

# %% [markdown] role="rubric"
r"""
Rubric, a mark for each:

- The rule is Type-II censoring, so the exact interval keeps its coverage.
- The price is one failure: a slightly wider interval.
- It bounds the harm of one entry that is too long.
- It fails against a second long entry, or does nothing for a short one.
"""


# %% role="marking"
def doubt(step):
    def averaged(count, total):
        ratio = step(step(upper * step(lower + total)) / step(lower * step(upper + total)))
        below = step(total * step(np.log(step(upper / lower))))
        return step((count + 0.5) * step(np.log(ratio)) / below)

    return averaged(n, step(as_typed)), averaged(n - 1, step(censored))


def halving(step):
    reading = step(step(np.log(step(1 + step(max(times) ** c)))) + step(as_typed))
    entry = step(step(np.expm1(reading)) ** step(1 / c))
    return reading, step(bl.huber(bl.Complete([*sorted(times)[:-1], entry]), c, scale=1).k)


checks = [
    Derivation(
        3,
        "estimate",
        "(m + 1/2) * ln(U*(L + T)/(L*(U + T)))/(T*ln(U/L))",
        letters="m T L U",
        when="U > L",
        advice="The density of b is 1/(b ln(U/L)). Partial fractions do the integral.",
    ),
    Function(
        3,
        guarded_exposure,
        [([0.7, 25.0, 1.4, 0.2, 9.0], 1.5, 2), ([1.3, 0.4, 2.2], 3, 0), ([5.0, 0.6, 1.1], 2, 1)],
        "times c",
        "Sort first. Each censored unit adds the reading of the longest life that is kept.",
    ),
    Numbers(
        2,
        {"trusting": trusting, "guarded": guarded},
        "A censored unit adds exposure, but is no failure.",
        doubt,
    ),
    Numbers(
        2,
        {"halving_reading": halving_reading, "huber_k": huber_k},
        "The exposure must double, and one entry must supply all the increase.",
        halving,
    ),
]
