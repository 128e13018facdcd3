# %% [markdown]
r"""
# Homework: a lopsided loss

*After the chapter on the composite MLINEX loss.*

The composite loss charges the same for twice the truth as for half of it. A maker of pump seals
finds one of these mistakes worse than the other. With $r$ for the estimate divided by the truth,
and two positive powers $p$ and $q$, the maker's loss is

$$
L = \frac{r^p - 1}{p} + \frac{r^{-q} - 1}{q}.
$$

It is zero at $r = 1$, and positive elsewhere. Your powers are `over` for $p$ and `under` for $q$.

The seals' lives, in years, are Burr XII with the scale 1 and a known $c$. A test began with `units`
seals. They failed at `times`, and the test stopped at the last of these, as planned.
"""

# %%
import numpy as np
import sympy as sp
from scipy import special

import burrlib as bl

# %% role="setup"
from course.checks import Derivation, Function, Numbers
from course.draws import Draws, measured

draw = Draws("an example")

# %% role="data"
given = "c units times over under age"
c, units = draw.between(1.5, 3.5, 1), draw.whole(16, 24)
over, under = draw.between(1.5, 3.5), draw.between(0.3, 1.2)
seal = bl.BurrXII(c, draw.between(0.2, 1.2))
hazards = draw.hazards(range(units, units - draw.whole(7, 13), -1))
times = measured(seal.isf(np.exp(-hazards)))
# The age is young enough for the estimate of question 2 to exist.
spent = hazards.sum() + (units - len(times)) * hazards[-1]
(age,) = measured(seal.isf(np.exp(-draw.between(0.03, 0.15, 3) * spent)))

# %% [markdown]
r"""
## 1. The Bayes rule (3 marks)

Average the loss over the posterior $\text{Gamma}(A, B)$ of $k$, with $A > p$, and find the estimate
that makes the average least. Derive `rule` as a SymPy expression in $A$, $B$, $p$ and $q$.

As a check, $p = q$ should give the book's composite estimate.
"""

# %%
k, d, A, B, p, q = sp.symbols("k d A B p q", positive=True)
# BEGIN SOLUTION NO PROMPT
# The loss needs two averages, of k**-p and of k**q. The gamma integral gives both.
low, high = sp.symbols("low high", positive=True)
slope = sp.diff(d**p * low / p + d**-q * high / q, d)
# Times d**(q + 1), the slope is linear in the power d**(p + q).
power = sp.solve(sp.expand(slope * d ** (q + 1)), d**p * d**q)[0]
moments = {low: sp.gamma(A - p) * B**p / sp.gamma(A), high: sp.gamma(A + q) / B**q / sp.gamma(A)}
# END SOLUTION
rule = power.subs(moments) ** (1 / (p + q))  # SOLUTION

# %% [markdown]
r"""
## 2. Your seals (2 marks)

Use the Jeffreys prior and the maker's loss. Find `k_estimate`, the Bayes estimate of $k$. Then find
`reliability`, the Bayes estimate of the chance that a seal lives past `age`, with the same loss on
that chance.
"""

# %%
# BEGIN SOLUTION NO PROMPT
failures = len(times)
exposure = bl.Progressive(times, [0] * (failures - 1) + [units - failures]).exposure(c)
w = np.log1p(age**c)
# The averages of R**q and R**-p are gamma integrals with the rates B + qw and B - pw.
ratio = ((exposure - over * w) / (exposure + under * w)) ** failures
# END SOLUTION
k_estimate = float(rule.subs({A: failures, B: exposure, p: over, q: under}))  # SOLUTION
reliability = ratio ** (1 / (over + under))  # SOLUTION

# %% [markdown]
r"""
## 3. The risk of a rule (3 marks)

For a fixed $m$, the rule $\lambda/T$ has the same risk at every $k$. Write `risk(lam, m, p, q)`,
which returns it, or `np.inf` where it is infinite. It must work for $m = 500$, where $\Gamma(m)$
overflows; `special.gammaln` does not.
"""


# %%
def risk(lam, m, p, q):
    # BEGIN SOLUTION
    def mean_power(s):
        return np.exp(s * np.log(lam) + special.gammaln(m - s) - special.gammaln(m))

    return (mean_power(p) - 1) / p + (mean_power(-q) - 1) / q if p < m else np.inf
    # END SOLUTION


print(risk(5, 6, 2, 1))  # It should print 0.325, up to rounding.

# %% [markdown]
r"""
## 4. The price of the MLE (2 marks)

For your $m$ and your powers, find `least_risk`, the smallest risk that a rule $\lambda/T$ can have.
Then find `excess`, the MLE's risk minus that least risk.
"""

# %%
# BEGIN SOLUTION NO PROMPT
# The best lambda is the Jeffreys rule's: both minimise one average over Gamma(m, 1).
best = k_estimate * exposure
# END SOLUTION
least_risk = risk(best, failures, over, under)  # SOLUTION
excess = risk(failures, failures, over, under) - least_risk  # SOLUTION

# %% [markdown]
r"""
## 5. A much later age (4 marks, read by your instructor)

The maker asks for the reliability at an age whose clock reading $w$ exceeds $T/p$. Your formula
fails there. A colleague draws 10,000 values of $k$ from the posterior, minimises the average loss
over those, and gets a small positive number. Why does the formula fail, and why does the simulation
not? What would happen with more draws? What would you report? Answer in at most 120 words.
"""

# %% [markdown] role="words"
r"""
The loss holds $R^{-p} = e^{pwk}$, and the posterior falls only like $e^{-Tk}$. With $pw > T$
the expected loss is infinite for every positive estimate, so no Bayes estimate exists. Any finite
set of draws has a finite average, which hides this. The colleague's number is set by the largest
few draws of $k$: it changes with the seed, and sinks towards zero as draws are added. I would say
that this loss gives no answer at that age, and report the posterior median with a credible
interval, which always exist. If the maker needs this loss, we need a longer test or a smaller $p$.
"""

# %% [markdown] role="rubric"
r"""
Rubric, a mark for each:

- The average of R to the power -p is infinite, so there is no Bayes estimate.
- An average over finitely many draws is always finite, and hides that.
- The number depends on the largest draws, and does not settle as they are added.
- A sound way out: a quantile or an interval, another loss, or more exposure.
"""


# %% role="marking"
def seals(step):
    total, root = step(exposure), step(1 / (over + under))
    gammas = step(special.gamma(failures + under)) / step(special.gamma(failures - over))
    w = step(np.log(step(1 + step(age**c))))
    base = step(step(total - step(over * w)) / step(total + step(under * w)))
    return step(step(step(gammas) ** root) / total), step(step(base**failures) ** root)


def price(step):
    def risk_at(lam):
        high, low = (step(lam**s * special.poch(failures, -s)) for s in (over, -under))
        return step((high - 1) / over + (low - 1) / under)

    least = risk_at(step(seals(step)[0] * step(exposure)))
    return least, step(risk_at(failures) - least)


checks = [
    Derivation(
        3,
        "rule",
        "(gamma(A + q)/gamma(A - p))**(1/(p + q))/B",
        letters="A B p q",
        when="A > p",
        advice="The slope is zero where d**(p + q) is E[k**q]/E[k**-p].",
    ),
    Numbers(
        2,
        {"k_estimate": k_estimate, "reliability": reliability},
        "The survivors add exposure. Apply the rule to R itself, and not to k.",
        seals,
    ),
    Function(
        3,
        risk,
        [(7.5, 9, 2.5, 0.5), (2, 4, 0.7, 1.8), (499, 500, 2, 1), (3, 2, 2.5, 1)],
        "lam p q",
        "The ratio r is lam/Z, with Z from Gamma(m, 1). The mean of Z**-p needs p < m.",
    ),
    Numbers(
        2,
        {"least_risk": least_risk, "excess": excess},
        "The best lambda is the Bayes rule at A = m and B = 1. The MLE has lambda = m.",
        price,
    ),
]
