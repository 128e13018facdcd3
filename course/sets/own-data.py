# %% [markdown]
r"""
# Homework: a maintenance log

*After the chapter on your own data.*

A plant has exported the history of its bearings as `log`. Each row gives the day on which a new
bearing was fitted, the day on which it was last seen, and its state then. Days count from the
plant's opening, and the log ends today.

A bearing has *failed*, is still *running*, or was *removed* in working order when its machine was
rebuilt. Nothing is known of the law in advance: neither $c$, nor $k$, nor the scale.
"""

# %%
import io

import numpy as np
import pandas as pd
import sympy as sp

import burrlib as bl

# %% role="setup"
from course.checks import Derivation, Function, Numbers
from course.draws import Draws

draw = Draws("an example")

# %% role="data"
given = "horizon log"
horizon, today, states = draw.whole(20, 60), draw.whole(900, 1300), []
bearing = bl.BurrXII(draw.between(2, 3.5), draw.between(0.5, 1.5), draw.whole(350, 600))
# Draw again until each state is common enough to matter.
while states.count("failed") < 12 or states.count("running") < 8 or states.count("removed") < 3:
    rows, states = [], []
    for day in sorted(draw.between(0, today - 20, 1) for _ in range(draw.whole(36, 44))):
        ends = {
            "failed": day + 1 + bearing.ppf(draw.between(0.001, 0.999, 4)),
            "removed": day + draw.between(30, 2500),
            "running": today,
        }
        states.append(min(ends, key=ends.get))
        spelt = draw.shuffled([states[-1], states[-1], states[-1].title(), states[-1].upper()])[0]
        rows.append(f"B{len(states):02};{day:.1f};{ends[states[-1]]:.1f};{spelt}\n")
log = "Bearing;Fitted;Last seen;State\n" + "".join(rows).replace(".", ",")

# %% [markdown]
r"""
## 1. From the log to a life (2 marks)

Read the log; `pd.read_csv(io.StringIO(log), ...)` reads text as it would a file, and has the
options `sep` and `decimal`. Look at what you get. Then make a sample of the bearings' ages, and fit
it with `bl.fit`. Work with the law that has the highest likelihood, whether or not it is selected:
`fit = max(bl.fit(sample).candidates.values(), key=lambda one: one.log_likelihood)`.

Find `life`, the fitted age by which a tenth of new bearings fail, and `life_low`, the lower end of
its two-sided 90% profile interval, with the textbook's cut. For the share `p`, the calls are
`fit.quantile(p)` and `fit.interval("quantile", level, p=p, kind="profile")`.
"""

# %%
# BEGIN SOLUTION NO PROMPT
table = pd.read_csv(io.StringIO(log), sep=";", decimal=",")
ages, state = table["Last seen"] - table["Fitted"], table["State"].str.lower()
laws = bl.fit(bl.Censored(ages, state == "failed")).candidates
fit = max(laws.values(), key=lambda one: one.log_likelihood)
# END SOLUTION
life = fit.quantile(0.1)  # SOLUTION
life_low = fit.interval("quantile", 0.9, p=0.1, kind="profile").low  # SOLUTION

# %% [markdown]
r"""
## 2. When to look again (3 marks)

Take a Burr XII law with the scale $\sigma$. A bearing is working at the age $t$. We want to inspect
it again after a wait so short that it fails meanwhile with the chance $p$ only.

Derive `wait`, as a SymPy expression in $c$, $k$, $\sigma$, $t$ and $p$.
"""

# %%
c, k, sigma, t, p = sp.symbols("c k sigma t p", positive=True)
# BEGIN SOLUTION NO PROMPT
# Solve for the gain z on the clock, and then read the new age off the clock.
z = sp.symbols("z", positive=True)
(gain,) = sp.solve(sp.Eq(-k * z, sp.log(1 - p)), z)
reading = sp.log(1 + (t / sigma) ** c) + gain
# END SOLUTION
wait = sigma * (sp.exp(reading) - 1) ** (1 / c) - t  # SOLUTION

# %% [markdown]
r"""
## 3. Spares (3 marks)

Write a function that returns the expected number of failures within the next `horizon` days, among
working bearings of the given `ages`. A bearing that fails is not replaced.

`ages` is a list. The law is Burr XII, with the parameters `c`, `k` and `scale`.
"""


# %%
def expected_failures(ages, horizon, c, k, scale):
    # BEGIN SOLUTION
    law = bl.BurrXII(c, k, scale)
    return sum(1 - law.sf(age + horizon) / law.sf(age) for age in ages)
    # END SOLUTION


print(expected_failures([0, 100], 100, 2, 1, 100))  # It should print 1.1, up to rounding.

# %% [markdown]
r"""
## 4. Your plant (2 marks)

Use your fit, which may be one of the family's two limits; `fit.reliability` serves for all three
laws. Among the bearings that are in service today, find `spares`, the expected number that fail
within `horizon` days. Then find `quiet`, the chance that none of them does.
"""

# %%
# BEGIN SOLUTION NO PROMPT
in_service = ages[state == "running"].to_numpy()
survives = fit.reliability(in_service + horizon) / fit.reliability(in_service)
# END SOLUTION
spares = np.sum(1 - survives)  # SOLUTION
quiet = np.prod(survives)  # SOLUTION

# %% [markdown]
r"""
## 5. What the fitter says (4 marks, read by your instructor)

A fitter tells you that machines are rebuilt when their bearings start to rumble. Which assumption
of your fit does that break, and in which direction is `life` wrong? Would a longer log help? How
could you bound the harm with the log that you have? Answer in at most 120 words.
"""

# %% [markdown] role="words"
r"""
Censoring must say nothing about the life that remains. The fit takes a removed bearing for a
typical survivor of its age, but a rumbling one was close to failing. So failures are missing from
the log, the reliability comes out too high, and the life is too long. A longer log has the same
bias, with a narrower interval around it. To bound the harm, I would fit again with every removal
counted as a failure on its day. That errs the other way, so the two fits usually bracket the
answer. If they lead to different decisions, the plant should record why each bearing is removed.
"""

# %% [markdown] role="rubric"
r"""
Rubric, a mark for each:

- The censoring is informative: removed bearings are not typical survivors.
- The fitted life is too long.
- More rows of the same kind leave the bias.
- Counting removals as failures gives the other bound.
"""


# %% role="marking"
def rounded_law(step):
    law = fit.distribution
    return type(law)(*map(step, vars(law).values()))


def lives(step):
    return step(rounded_law(step).ppf(0.1)), step(life_low)


def plant(step):
    law = rounded_law(step)
    # One step for all three roundings, since it moves every bearing the same way at once.
    lasting = step(law.sf(in_service + horizon) / law.sf(in_service))
    return step(np.sum(1 - lasting)), step(np.prod(lasting))


checks = [
    Numbers(
        2,
        {"life": life, "life_low": life_low},
        "An age is the last day minus the first. Mind the spellings, and censor the removed.",
        lives,
    ),
    Derivation(
        3,
        "wait",
        "sigma*((1 + (t/sigma)**c)*(1 - p)**(-1/k) - 1)**(1/c) - t",
        letters="c k sigma t p",
        when="p < 1",
        advice="Set R(t + wait)/R(t) to 1 - p, and solve on the clock.",
    ),
    Function(
        3,
        expected_failures,
        [([40, 310.5, 720], 90, 2.5, 0.8, 500), ([12.0], 3, 0.7, 4, 20), ([5, 5, 0], 2, 3, 1, 4)],
        "ages horizon c k scale",
        "Each bearing has already survived to its age, so divide by the reliability there.",
    ),
    Numbers(
        2,
        {"spares": spares, "quiet": quiet},
        "Only running bearings are in service. Add chances for a mean, and multiply for none.",
        plant,
    ),
]
