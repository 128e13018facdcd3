"""The live picture. Its marks are read back through its own ticks, as a reader would."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from burrlib import classroom as cr
from burrlib.classroom.explorers import svg
from burrlib.classroom.explorers.frames import Palette

AXES = dict(x="x", y="y", xlim=(0, 4), ylim=(-1, 1))
SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def drawn(*marks, alt="", **axes):
    frame = cr.Frame(cr.Panel(marks, **AXES | axes), readout="")
    return ElementTree.fromstring(svg.figure(frame, Palette(frame), alt))


def strokes(picture):
    """For each mark, the corners of each of its pieces, in pixels."""
    return [
        [
            np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", piece), dtype=float)
            for piece in path.get("d").split("M")[1:]
        ]
        for path in picture.find(".//svg[@class='burr-marks']")
    ]


def ticks(picture, anchor, place):
    return {
        float(re.sub("^10(?=[⁻⁰¹²³⁴-⁹])", "1e", tick.text).translate(SUPERSCRIPTS)): float(
            tick.get(place)
        )
        for tick in picture.findall(f"./div/svg/text[@text-anchor='{anchor}']")
    }


@pytest.mark.parametrize(
    ("limits", "log"),
    [
        ((-0.3, 0.3), False),
        ((1e6, 1e6 + 1), False),
        ((0, 3e-9), False),
        ((1e-12, 1e20), True),
        ((0.3, 40), True),
        ((2.1, 4.7), True),
    ],
)
def test_a_point_lies_at_the_ticks_that_name_its_value(limits, log):
    axes = dict(xlim=limits, ylim=limits, xlog=log, ylog=log)
    across, up = ticks(drawn(**axes), "middle", "x"), ticks(drawn(**axes), "end", "y")
    assert len(across) >= 2 and len(up) >= 2
    marks = cr.Line(list(across), limits[0]), cr.Line(limits[0], list(up)), cr.Line(limits, limits)
    picture = drawn(*marks, **axes)
    (level,), (upright,), (diagonal,) = strokes(picture)
    assert level[:, 0] == pytest.approx(list(across.values()), abs=0.2)
    assert upright[:, 1] == pytest.approx(np.array(list(up.values())) - 4, abs=0.2)
    left, top, width, height = map(float, picture.find("./div/svg/svg").get("viewBox").split())
    assert diagonal.tolist() == [[left, top + height], [left + width, top]]
    spaced = np.log(list(across)) if log else np.array(list(across))
    shares = (spaced - spaced[0]) / np.ptp(spaced)
    assert (level[:, 0] - level[0, 0]) / np.ptp(level[:, 0]) == pytest.approx(shares, abs=0.002)


def test_a_missing_value_breaks_a_mark_and_a_far_one_leaves_the_chart():
    x, y = [0, 1, 2, 3, 4], [1, 1, np.nan, 0, np.inf]
    marks = cr.Band(x, 0.5, y), cr.Line(x, y), cr.Points(x, y), cr.Points([], [])
    band, line, points, nothing = strokes(drawn(*marks, ylim=(0.1, 10), ylog=True))
    assert [len(piece) for piece in band] == [4, 4] and band[0][:, 0].argsort()[-2:].sum() == 3
    assert [len(piece) for piece in line] == [2, 2] and len(points) == 4 and nothing == []
    assert line[1][:, 1].tolist() == [1e5, -1e5]


def test_text_stays_text():
    words = '<b a="1">&amp;'
    picture = drawn(cr.Line([0, 1], 0, words), alt=words, x=words, y=words, title=words)
    assert picture.get("aria-label") == words
    assert [text.strip() for text in picture.itertext()].count(words) == 4
