"""What an author or a reader types is shown as typed. The reference is the text itself."""

import matplotlib.pyplot as plt
import pytest
from bs4 import BeautifulSoup
from hypothesis import example, given
from hypothesis import strategies as st

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.explorers import still
from burrlib.classroom.figures import style
from burrlib.classroom.outputs.markup import STATIC_FLAG, block_html

AWKWARD = "cost in $, 5% of $"


def cell(text):
    html = block_html(cr.table(["A", "B"], [[text, "end"]]).rich)
    first, last = BeautifulSoup(html, "html.parser").select("td")
    assert last.text == "end"
    return first


@given(st.text("ab1 *_<>&;#!|\\[]()~^{}@:/-", max_size=14).map(str.strip))
@example("0*3, 6, 0*3, 6")
@example("X<Y and Y>X")
@example("<NA>")
@example("<b>x</b>")
@example("![a](b) &amp; `")
@example("from $5 to $10")
@example("$5-$10")
@example("$ 5 or $ 10")
@example(AWKWARD)
def test_a_table_shows_text_as_typed(text):
    shown = cell(text)
    assert shown.text == text and shown.find(True) is None


def test_a_line_break_does_not_split_a_row():
    assert cell("one\ntwo\r\nthree").text == "one two three"


@pytest.mark.parametrize("formula", ["k_1 * k_2", "X<Y", "2|q|", " x_1 ", r"\hat R(10)"])
def test_mathematics_and_code_still_work_beside_text(formula):
    shown = cell(f"a*b ${formula}$ c*d `0*3`")
    assert shown.select_one(".math").text == rf"\({formula}\)"
    assert shown.code.text == "0*3" and shown.em is None


def test_a_checks_name_stays_text_in_its_note():
    def nothing():
        raise bl.NoEstimate("m < 2")

    html = block_html(cr.check({"0*3, 6, 0*3": nothing}).rich)
    assert BeautifulSoup(html, "html.parser").p.text == "0*3, 6, 0*3 has no estimate: m < 2."


def test_dollars_in_a_picture_are_not_mathematics():
    def draw(slope):
        line = cr.Line([0, 1], [0, slope], AWKWARD)
        panel = cr.Panel([line], x=AWKWARD, y=AWKWARD, xlim=(0, 1), ylim=(0, 2))
        return cr.Frame(panel, readout=AWKWARD)

    explorer = cr.Explorer(draw, alt="A line.", slope=cr.Slider(AWKWARD, [1, 2]))
    assert still.picture(explorer.first, explorer.palette)[0].startswith(b"\x89PNG")
    cr.probability_plot(bl.datasets.generator_fans(), unit=AWKWARD)
    assert style.png(plt.gcf()).startswith(b"\x89PNG")
    plt.close()


def test_a_picture_names_its_setting_and_still_typesets_a_logarithmic_axis(monkeypatch):
    def draw(a, run, scheme):
        line = cr.Line([1, 1e6], [1, a + run + scheme[0]], "line")
        panel = cr.Panel([line], x="x", y="y", xlim=(1, 1e6), ylim=(0, 30), xlog=True)
        return cr.Frame(panel, readout="")

    figures = []
    monkeypatch.setattr(still, "png", lambda figure: figures.append(figure) or style.png(figure))
    monkeypatch.setenv(STATIC_FLAG, "1")
    controls = {"a": cr.Slider("LINEX a", [-2, 2]), "scheme": cr.Scheme("Scheme", "2, 0")}
    cr.Explorer(draw, alt="A line.", run=cr.Again(), **controls)._repr_mimebundle_()
    assert figures[0].texts[0].get_text() == "LINEX a: −2; Scheme: 2, 0"
    ticks = figures[0].axes[0].get_xticklabels()
    assert len(ticks) > 3 and all("$" in one.get_text() and one.get_parse_math() for one in ticks)


@pytest.mark.parametrize("values", [range(10**12), range(200_000), [1] * 4000])
def test_a_control_refuses_at_once_and_briefly(values):
    with pytest.raises(ValueError, match="coarser step|distinct") as refusal:
        cr.Slider("a", values)
    assert len(str(refusal.value)) < 150
    assert ("distinct" in str(refusal.value)) == isinstance(values, list)


def test_close_values_keep_their_own_names():
    assert cr.Slider("a", range(1000000, 1000003)).names == ["1000000", "1000001", "1000002"]
    assert cr.Slider("a", [1.0000001, 1.0000002]).names == ["1.0000001", "1.0000002"]
    assert cr.Slider("a", [1 / 3, -2]).names == ["0.333333", "−2"]
