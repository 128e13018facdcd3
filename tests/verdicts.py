"""One table of cases, which holds an answer box and ``cr.mark`` to the same verdicts.

Each verdict is worked out by hand from the rule in CONTRIBUTING.md. "slip" is a wrong answer that
gets the author's reply.
"""

from burrlib import classroom as cr

REPLY = "A usual slip."
# The answer, its listed slips, and the numbers that earn each verdict.
_TABLE = [
    (12.141, [], {"right": "12.141 12.14 12.1 12 12.0 12.15 12.1409", "wrong": "13 11 -12.14 0"}),
    (12.141, [], {"close": "12.18 12.03 12.2 12.16 10"}),
    (12.141, [12.18], {"right": "12.1 12.14", "slip": "12.18 12.2", "close": "12 12.03"}),
    (3600.0, [60], {"right": "3600 3.6e3 3599.9999", "close": "3599 3601", "slip": "60"}),
    (0.75, [4 / 3], {"right": "0.75 0.7503", "close": "0.749 0.8", "wrong": "0.73 75"}),
    (0.75, [4 / 3], {"slip": "1.3 1.33 1.3333333 1.34", "wrong": "1 1.4"}),
    (0.302, [], {"right": "0.30 0.3 0.30000000000000004", "close": "0.303"}),
    (0.125, [], {"right": "0.12 0.13", "close": "0.1", "wrong": "0.14"}),
    (0.996, [], {"right": "1 1.0 0.996", "close": "0.99"}),
    (0.96, [], {"close": "1", "wrong": "0.9"}),
    (-0.0123456, [], {"right": "-0.0123 -0.012", "close": "-0.01", "wrong": "0.0123 -0.013"}),
    (636619.8, [], {"right": "636620 637000 640000", "close": "630000 600000"}),
    (9.99999e-7, [0.0], {"right": "1e-6", "slip": "0", "wrong": "1e-5 1e300"}),
    (0.0, [], {"right": "0 -0.0 1e-17", "wrong": "0.001"}),
    (1250, [1251], {"right": "1250 1250.0", "slip": "1251", "wrong": "1249 1250.4 1200 1300"}),
    (21, [20.5], {"right": "21", "slip": "20.5 20.51 20", "wrong": "19 22"}),
]
CASES = [
    (answer, slips, {text: kind for kind, texts in earned.items() for text in texts.split()})
    for answer, slips, earned in _TABLE
]


def exercise(answer, slips):
    return cr.exercise(1, "x", "", "", hint="", answer=answer, wrong=dict.fromkeys(slips, REPLY))


def named(kind, words):
    return "slip" if kind == "wrong" and REPLY in words else kind
