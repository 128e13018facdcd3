"""One table of cases, which holds an answer box and ``cr.mark`` to the same verdicts.

Each verdict is worked out by hand from the rule in docs/lessons.md. "slip" is a wrong answer that
gets the author's reply.
"""

from typing import NamedTuple

from burrlib import classroom as cr

REPLY = "A usual slip."


class Case(NamedTuple):
    answer: float
    earned: dict[str, str]
    """For each verdict, the texts that earn it, with bars between."""
    slips: tuple[float, ...] = ()
    question: str = ""
    label: str = "It"

    @property
    def expected(self):
        return {text: kind for kind, texts in self.earned.items() for text in texts.split("|")}

    def exercise(self):
        wrong = dict.fromkeys(self.slips, REPLY)
        about = {"hint": "", "answer": self.answer, "wrong": wrong, "label": self.label}
        return cr.exercise(1, "x", "", self.question, **about)


ROUNDED = [
    Case(12.141, {"right": "12.141|12.14|12.1|12|12.15|12.1409", "wrong": "13|11|-12.14|0"}),
    Case(12.141, {"close": "12.18|12.03|12.2|12.16|10|12.0"}),
    Case(12.141, {"right": "12.1|12.14", "slip": "12.18|12.2", "close": "12|12.03"}, (12.18,)),
    Case(3600.0, {"right": "3600|3.6e3|3599.9999", "close": "3599|3601", "slip": "60"}, (60,)),
    Case(0.75, {"right": "0.75|0.7503", "close": "0.749|0.8", "wrong": "0.73|75"}),
    Case(0.75, {"slip": "1.3|1.33|1.3333333|1.34", "wrong": "1|1.4"}, (4 / 3,)),
    Case(0.302, {"right": "0.30|0.3", "close": "0.303|0.30001"}),
    Case(0.125, {"right": "0.12|0.13", "close": "0.1", "wrong": "0.14"}),
    Case(0.996, {"right": "1|1.0|0.996", "close": "0.99"}),
    Case(0.96, {"close": "1", "wrong": "0.9"}),
    Case(-0.0123456, {"right": "-0.0123|-0.012", "close": "-0.01", "wrong": "0.0123|-0.013"}),
    Case(636619.8, {"right": "636620|637000|640000|6.4e5", "close": "630000|600000"}),
    Case(9.99999e-7, {"right": "1e-6", "slip": "0", "wrong": "1e-5|1e300"}, (0.0,)),
    Case(0.0, {"right": "0|-0.0|1e-17", "wrong": "0.001"}),
    Case(1250, {"right": "1250|1250.0", "slip": "1251", "wrong": "1249|1250.4|1300"}, (1251,)),
    Case(21, {"right": "21", "slip": "20.5|20.51|20", "wrong": "19|22"}, (20.5,)),
]
"""Python reads each of these as a number too."""
WRITTEN = [
    Case(12.141, {"close": "12.00|12.10|1.20e1", "right": "12.140|1.2e1"}),
    Case(0.753, {"right": "0.75|75%|75.3 %", "close": "3/4|75.0%"}),
    Case(0.75, {"right": r"0,75|.75| 3 / 4 |¾|3⁄4|75 per cent|7.5e-1|\frac{3}{4}|$0.75$|75\%"}),
    Case(0.75, {"unread": "|abc|1/0|0.7.5|3/4/1|1e999|0.75 or 0.5|75%%|0.75x|<0.75|k >= 0.75"}),
    Case(1.5, {"right": r"1½|1 ½|1 1/2|3/2|+1.5|１．５|1\frac{1}{2}", "wrong": "11/2|-1½"}),
    Case(7 / 3, {"right": "2 1/3|2⅓|7/3", "unread": "2 4/3"}),
    Case(-1.5, {"right": "-1½|−1 1/2|– 1.5", "wrong": "-½"}),
    Case(1e-6, {"right": r"1.0×10⁻⁶|10^-6|10⁻⁶|10**-6|1 x 10^(-6)|1\times10^{-6}|1·10^−6|1E-06"}),
    Case(1e-6, {"wrong": "-10^-6|10⁶|2*10^-6", "unread": "110^-6|2^-6|10^"}),
    Case(2.5e8, {"right": "2.500×10⁸|2,5e8|250 000 000|250,000,000", "unread": "250 million"}),
    Case(-0.5, {"right": "a = -0.5|a=−1/2|= -0.5|-1/2 = -0.5", "wrong": "a = 0.5"}),
    Case(0.627, {"right": "≈0.627|0.627.|~0.627|R(10) ≈ 0.627.|about 0.63|0.627 per hour"}),
    Case(1250, {"right": "1,250|1 250|1\u202f250|1250 units|n = 1,250.", "wrong": "1.25"}),
    Case(12.141, {"right": "12.14 min|12.14min.|12.1 Minutes"}, question="In minutes?"),
    Case(12.141, {"unread": "12.14 hours|0.2024 h|12.14 kg"}, question="In minutes?"),
    Case(37.5, {"right": "37.5|37.5%|38", "wrong": "0.375"}, label="In per cent"),
]
CASES = ROUNDED + WRITTEN


def named(kind, words):
    return "slip" if kind == "wrong" and REPLY in words else kind
