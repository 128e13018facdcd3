"""A lesson that is given its own data in another unit shows the same results, in that unit.

With every time 1,000 times as large, each number that is printed or drawn must stay, or gain a
power of 1,000. A cell for which that is false in truth, such as one that shows a log-likelihood
or the LINEX estimate of a hazard, has the tag `depends-on-unit`.
"""

import re

import pytest
from lessons import LESSONS, assigned, before_the_exercises, is_settings, run, with_settings

from burrlib.classroom.outputs.markup import RECORD

TIMES = {"times", "x_times", "y_times", "age", "ages", "stop", "deadline", "period", "scale"}
SETTINGS = {
    name: next(filter(is_settings, notebook.cells)).source for name, notebook in LESSONS.items()
}
NUMBER = r"(?<![\w.])(-?\d+)(?:\.(\d+))?(?:e([-+]?\d+))?"
PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")

# In place of its digest, a picture prints its words, and the range of each coordinate.
PROBE = """
import numpy as np
from matplotlib.text import Text
from burrlib.classroom.figures import digest

def _ranges(columns, logs):
    finite = [np.ravel(one)[np.isfinite(np.ravel(one))] for one in columns]
    ends = [f(one) for one in finite if one.size for f in (np.min, np.max)]
    return " ".join(f"{end * (abs(end) > 1e-12):.3e}" for end in ends)

def _of_figure(figure, drawn=digest.of_figure):
    words = [t for a in figure.axes for t in (a.xaxis.label, a.yaxis.label, a.title, *a.texts)]
    words += [text for a in figure.axes if a.get_legend() for text in a.get_legend().get_texts()]
    return " | ".join([drawn(figure), *map(Text.get_text, words)])

def _of_frame(frame, drawn=digest.of_frame):
    words = [f"{p.x} | {p.y} | {_ranges([p.xlim, p.ylim], ())}" for p in frame.panels]
    return " | ".join([drawn(frame), *words])

digest._entry, digest.of_figure, digest.of_frame = _ranges, _of_figure, _of_frame
"""


def results(cell):
    """What a cell computes. A caption, an alt text and a step are prose, for the book's data."""
    forms = [output.get("data", {"text/plain": output.get("text")}) for output in cell.outputs]
    lines = "\n".join(form.get("text/plain", "") for form in forms if RECORD not in form)
    text = re.sub(r"(?m)^(Caption|Figure|Explorer): .*$", "", lines)
    return re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.translate(PLAIN).replace("×10", "e"))


def numbers(text):
    """Each number, with half a unit of its last digit."""
    return [
        (float(f"{whole}.{part}e{power or 0}"), 0.5 * 10.0 ** (int(power or 0) - len(part)))
        for whole, part, power in re.findall(NUMBER, text)
    ]


def follows(old, new):
    (before, slack), (after, more) = old, new
    factors = [1000.0**power for power in range(-2, 3)]
    close = any(abs(after - before * f) <= 1.01 * (slack * f + more) for f in factors)
    return close and (before == 0) == (after == 0)


def test_every_lesson_with_times_names_their_unit():
    timed = [name for name, source in SETTINGS.items() if TIMES & assigned(source)]
    assert [name for name in timed if "unit" not in assigned(SETTINGS[name])] == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_known_scale_is_checked_right_under_the_settings(name):
    if {"times", "x_times"} & assigned(SETTINGS[name]) and "scale" in assigned(SETTINGS[name]):
        cells = LESSONS[name].cells
        after = cells[[is_settings(cell) for cell in cells].index(True) + 1]
        assert "cr.check_scale(" in after.source
    else:
        assert not ({"times", "known_c"} <= assigned(SETTINGS[name]))


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n in LESSONS if "unit" in assigned(SETTINGS[n])])
def test_a_lesson_follows_the_unit_and_the_scale(name):
    names = assigned(SETTINGS[name])
    rescaled = sorted(TIMES & names) if {"scale", "law"} & names else []
    lines = [f"{one} = (1000 * np.array({one})).tolist()" for one in rescaled]
    if "law" in names:
        lines.append("law = bl.BurrXII(law.c, law.k, 1000)")
    book, other = (
        before_the_exercises(with_settings(name, settings))
        for settings in ("", "\n".join([*lines, "unit = 'ticks'"]))
    )
    book[0].source += PROBE
    run(book + other)
    unit = re.search(r'unit = (?:.*, )?"(.*?)"', SETTINGS[name])[1]
    faults = []
    for cell, twin in zip(book, other, strict=True):
        old, new = results(cell), results(twin)
        if re.search(rf"(?<!')\b({unit}|{unit[:-1]})\b|\d {unit[:3]}\b|\({unit[:3]}\)", new):
            faults.append(f"{cell.id} still says {unit}:\n{new}")
        elif "depends-on-unit" not in cell.metadata.get("tags", []):
            before, after = numbers(old), numbers(new)
            if len(before) != len(after) or not all(map(follows, before, after)):
                odd = [
                    (a[0], b[0]) for a, b in zip(before, after, strict=False) if not follows(a, b)
                ]
                faults.append(f"{cell.id} has {odd[:5]}:\n{old}\nand then\n{new}")
    assert not faults, "\n\n".join(faults)
    assert any(map(results, other))
