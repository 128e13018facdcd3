# %% [markdown]
r"""
# Homework: the proof test

*After the chapter on stress and strength.*

A chain link fails if its load $X$ exceeds its strength $Y$. The two are independent and Burr XII,
with the scale 1 and one known $c$. Loads have $k_1$, and strengths have $k_2$. We have a run of
upper records of each: `loads` and `strengths`.

The maker now adds a *proof test*. Every link is pulled once with the force `proof`, and those that
break are scrapped. The test does not harm the others, and only they are sold.
"""

# %%
import numpy as np
import sympy as sp
from scipy import integrate, special, stats

import burrlib as bl

# %% role="setup"
from course.checks import Derivation, Function, Numbers
from course.draws import Draws, measured

draw = Draws("an example")

# %% role="data"
given = "c loads strengths proof"
c = draw.between(3, 5, 1)
load, strength = bl.BurrXII(c, draw.between(3, 6)), bl.BurrXII(c, draw.between(0.5, 1))
loads = measured(load.isf(np.exp(-draw.hazards([1] * draw.whole(5, 8)))))
strengths = measured(strength.isf(np.exp(-draw.hazards([1] * draw.whole(4, 6)))))
(proof,) = measured(strength.ppf(draw.between(0.08, 0.25)))

# %% [markdown]
r"""
## 1. A link that was sold (3 marks)

Let $w$ be the clock reading of the proof force. Derive `failure`, the chance that a link fails
under one load, given that it passed the test. Give it as a SymPy expression in $k_1$, $k_2$ and
$w$.

As a check, $w = 0$ should give one minus the book's $R$.
"""

# %%
k1, k2, w, y = sp.symbols("k1 k2 w y", positive=True)
# BEGIN SOLUTION NO PROMPT
# On the clock, a strength lands at y beyond w, and the load must read more than y.
both = sp.integrate(k2 * sp.exp(-(k1 + k2) * y), (y, w, sp.oo))
# END SOLUTION
failure = sp.powsimp(sp.expand(both / sp.exp(-k2 * w)))  # SOLUTION

# %% [markdown]
r"""
## 2. Before and after (2 marks)

Find the MLE of a link's chance of failure: `untested`, with no proof test, and `tested`, for a link
that passed yours.
"""

# %%
# BEGIN SOLUTION NO PROMPT
m1, m2, reading = len(loads), len(strengths), np.log1p(proof**c)
T1, T2 = bl.Records(loads).exposure(c), bl.Records(strengths).exposure(c)
fitted = failure.subs({k1: m1 / T1, k2: m2 / T2})
# END SOLUTION
untested = float(fitted.subs(w, 0))  # SOLUTION
tested = float(fitted.subs(w, reading))  # SOLUTION

# %% [markdown]
r"""
## 3. Average it over the posterior (3 marks)

Let $k_1$ be $\text{Gamma}(A_1, B_1)$ and $k_2$ be $\text{Gamma}(A_2, B_2)$, independently. Write a
function that returns the posterior mean of your formula `failure`.

It needs four right digits, so do not simulate. A gamma density times $e^{-k_1 w}$ is a multiple of
another gamma density, which leaves an average that the book has met.
"""


# %%
def mean_failure(A1, B1, A2, B2, w):
    # BEGIN SOLUTION
    # With the rate B1 + w, the share u = B2 k2/((B1 + w) k1 + B2 k2) is Beta(A2, A1).
    def weighted(u):
        return u**A2 * (1 - u) ** (A1 - 1) / (u + (1 - u) * B2 / (B1 + w))

    return (
        (B1 / (B1 + w)) ** A1 * integrate.quad(weighted, 0, 1, epsabs=0)[0] / special.beta(A2, A1)
    )
    # END SOLUTION


print(mean_failure(3, 1, 2, 2, 1))  # It should print 0.05, up to rounding.

# %% [markdown]
r"""
## 4. The gain and the price (2 marks)

Give each $k$ the Jeffreys prior. Find `sold_failure`, the posterior mean of the chance that a sold
link fails. Then find `scrapped`, the posterior mean of the share of links that the test breaks.
"""

# %%
sold_failure = mean_failure(m1, T1, m2, T2, reading)  # SOLUTION
scrapped = 1 - (T2 / (T2 + reading)) ** m2  # SOLUTION

# %% [markdown]
r"""
## 5. One in a million (4 marks, read by your instructor)

A manager raises the proof force until the MLE of the chance of failure is one in a million, and
wants to print that figure on the box. Would the posterior mean agree? Give two other reasons for
care, and say what you would do. Answer in at most 120 words.
"""

# %% [markdown] role="words"
r"""
The posterior mean would be far larger. The chance holds $e^{-k_1 w}$, and a handful of records
leave $k_1$ uncertain. At a large $w$ the average is ruled by the small values of $k_1$, so it falls
like a power of $w$, where the MLE falls exponentially. Also, such a force lies beyond every load on
record, so the figure rests on the Burr XII tail and on the known $c$, which the data have not
tested there. And the test would scrap many of the links, and may weaken those that pass. I would
report an upper credible limit beside the share scrapped, and measure more loads before promising
anything so small.
"""

# %% [markdown] role="rubric"
r"""
Rubric, a mark for each:

- The posterior mean is much larger, because k1 is uncertain and stands in an exponent.
- The figure extrapolates the tail of the loads, or trusts the known c.
- Another real cost: many links are scrapped, the test may harm them, or a link meets many loads.
- A sound action, such as an upper limit or more data on loads.
"""


# %% role="marking"
def on_clock(x, step):
    return step(np.log(step(1 + step(x**c))))


def before_and_after(step):
    one, two = step(m1 / on_clock(loads[-1], step)), step(m2 / on_clock(strengths[-1], step))
    share = step(two / step(one + two))
    return share, step(share * step(np.exp(-step(one * on_clock(proof, step)))))


def gain_and_price(step):
    one, two, w = (on_clock(x, step) for x in (loads[-1], strengths[-1], proof))
    passing = step(step(two / step(two + w)) ** m2)
    return step(mean_failure(m1, one, m2, two, w)), step(1 - passing)


checks = [
    Derivation(
        3,
        "failure",
        "k2/(k1 + k2) * exp(-k1*w)",
        letters="k1 k2 w",
        when="",
        advice="Integrate over the strengths beyond w, and divide by the chance of passing.",
    ),
    Numbers(
        2,
        {"untested": untested, "tested": tested},
        "Each k is the number of records over the last one's reading. Put the proof on the clock.",
        before_and_after,
    ),
    Function(
        3,
        mean_failure,
        [(6, 1.5, 4, 7, 0.3), (2.5, 4, 8, 3, 2), (5, 2, 5, 9, 0)],
        "B1 B2 w",
        "The factor exp(-k1 w) raises the first rate to B1 + w, and leaves (B1/(B1 + w))**A1.",
    ),
    Numbers(
        2,
        {"sold_failure": sold_failure, "scrapped": scrapped},
        "Under the Jeffreys prior A = m and B = T. Average the share; do not put a mean into it.",
        gain_and_price,
    ),
]
