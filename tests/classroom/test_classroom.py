import json
import re

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.explorers import live
from burrlib.classroom.explorers.explorer import STATIC_FLAG

AXES = dict(x="x", y="y", xlim=(0, 1), ylim=(0, 5))


def ramp(slope, note=""):
    if slope == 4:
        raise bl.NoEstimate("too steep")
    height = slope + sum(bl.scheme(note)) if note else slope
    return cr.Frame(cr.Panel([cr.Line([0, 1], [0, height], "ramp")], **AXES), readout=f"<{height}>")


def explorer(**more):
    return cr.Explorer(ramp, alt="A ramp.", slope=cr.Slider("Slope", [1, 2, 3, 4], 2), **more)


def test_check_shows_agreement_and_raises_on_a_tenth_of_a_percent():
    assert "| third | 0.333333 |" in repr(cr.check({"third": (sp.Rational(1, 3), 1 / 3, 1 / 3)}))
    for place in range(3):
        entries = [1.001e-9 if i == place else 1e-9 for i in range(3)]
        with pytest.raises(AssertionError, match="tiny: .* gives"):
            cr.check({"tiny": entries})


def test_a_noisy_simulation_does_not_excuse_the_exact_routes():
    cr.check({"v": (1, 1, cr.Simulated(1.3, 0.1))})
    for entries in [(1, 1.001, cr.Simulated(1, 0.1)), (1, 1, cr.Simulated(1.5, 0.1))]:
        with pytest.raises(AssertionError):
            cr.check({"v": entries})


@pytest.mark.parametrize("entries", [(np.nan,) * 3, (1, 1, cr.Simulated(5, np.inf)), (1, 1)])
def test_a_check_cannot_pass_on_nothing(entries):
    with pytest.raises((AssertionError, ValueError)):
        cr.check({"v": entries})


def test_brute_force_finds_scipys_mean_and_median():
    law = stats.gamma(3, scale=0.02)
    density = lambda k: k**2 * np.exp(-50 * k)  # noqa: E731
    assert cr.minimise_loss(density, lambda d, v: (d - v) ** 2) == pytest.approx(law.mean(), 1e-8)
    median = cr.minimise_loss(density, lambda d, v: abs(d - v), lambda k: 1 / k)
    assert median == pytest.approx(1 / law.median(), 1e-8)


def test_tables_write_numbers_for_readers():
    row = [3, -0.5, 2.5e-8, np.inf, np.nan, (1.0, 2.0), cr.Simulated(0.12345, 0.002)]
    last_line = repr(cr.table(list("abcdefg"), [row], digits=2)).splitlines()[-1]
    assert last_line == "| 3 | −0.50 | 2.5×10⁻⁸ | ∞ | none | (1.0, 2.0) | 0.1235 ± 0.0020 |"


def test_too_many_frames_are_refused_before_any_is_drawn():
    with pytest.raises(ValueError, match="5,002 frames.*limit is 5,000"):
        cr.Explorer(None, alt="", a=cr.Slider("a", range(2501)), b=cr.Slider("b", [1, 2]))


def test_a_control_must_change_the_picture():
    with pytest.raises(ValueError, match="'Idle' does not change"):
        cr.Explorer(lambda idle: ramp(1), alt="", idle=cr.Slider("Idle", [1, 2]))


def test_axes_must_hold_still_under_a_slider_but_not_a_choice():
    def zoom(top):
        return cr.Frame(cr.Panel([cr.Rule(y=top)], **AXES | {"ylim": (0, top)}), readout="")

    assert len(list(cr.Explorer(zoom, alt="", top=cr.Choice("Top", [1, 2])).frames())) == 2
    with pytest.raises(ValueError, match="hold still"):
        list(cr.Explorer(zoom, alt="", top=cr.Slider("Top", [1, 2])).frames())


def test_the_plain_form_carries_the_numbers_at_the_ends():
    assert repr(explorer()).splitlines()[1:] == [
        "<2>",
        "slope = 1: <1>",
        "slope = 4: No estimate exists here: too steep.",
    ]


def test_a_later_cell_cannot_alter_an_explorer():
    notebook = {"ramp": ramp, "offset": 0}
    exec("def shifted(s): return s + offset\ndef draw(s): return ramp(shifted(s))", notebook)
    shown = cr.Explorer(notebook["draw"], alt="", s=cr.Slider("s", [1, 2]))
    notebook["offset"] = 10
    assert shown.frame(s=2).readout == "<2>"


def live_parts(shown):
    side, picture = live.widget(shown).children
    return *side.children, picture


def test_live_widgets_redraw_and_leave_each_other_alone():
    shown = explorer(note=cr.TextBox("Scheme", "1, 1"))
    (slider, box, readout, picture), other = live_parts(shown), live_parts(shown)
    before = picture.value
    slider.label = "3"
    assert picture.value != before and "&lt;3&gt;" in readout.value
    assert other[-1].value == before
    box.value = "1, x"
    assert "position 1" in readout.value


@pytest.mark.parametrize(("seconds", "drawn_ahead"), [(0.001, [1]), (0.5, [1, 2, 3, 4, 5])])
def test_slow_frames_are_drawn_ahead_and_none_twice(seconds, drawn_ahead):
    asked = []

    def draw(slope):
        asked.append(slope)
        return ramp(slope / 2 + 1 / (slope != 3))

    shown = cr.Explorer(draw, alt="", slope=cr.Slider("Slope", [1, 2, 3, 4, 5]))
    shown.seconds_a_frame = seconds
    asked.clear()
    slider, readout, picture = live_parts(shown)
    assert asked == drawn_ahead
    for label in "5215":
        slider.label = label
    assert sorted(asked) == sorted({*drawn_ahead, 2, 5}) and "&lt;3.5&gt;" in readout.value
    slider.label = "3"
    assert "ZeroDivisionError" in readout.value and picture.value == ""


def test_the_site_gets_every_frame_and_no_widget(monkeypatch):
    monkeypatch.setenv(STATIC_FLAG, "1")
    bundle, _ = explorer(note=cr.TextBox("Scheme", "1, 1"))._repr_mimebundle_()
    assert set(bundle) == {"text/html", "image/png", "text/plain"}
    data = json.loads(re.search(r'json">([^<]*)</script>', bundle["text/html"])[1])
    heights = [data["arrays"][panels[0][0][2]] for _, _, panels, _ in data["frames"][:3]]
    assert heights == [[0, 1], [0, 2], [0, 3]] and len(data["frames"]) == 4
    assert bundle["text/html"].count("<label>") == 1


@given(
    shape=st.floats(1, 200),
    rate=st.floats(0.01, 1000),
    share=st.sampled_from([-0.999, -0.9, -1e-6, 0, 1e-3, 1, 3]),
)
def test_brute_force_finds_the_linex_estimate_up_to_its_bound(shape, rate, share):
    # The reference is the closed form (A/a) ln(1 + a/B), with a as a share of B.
    a = share * rate
    expected = shape / a * np.log1p(share) if a else shape / rate
    found = cr.minimise_linex(lambda k: (shape - 1) * np.log(k) - rate * k, a)
    assert found == pytest.approx(expected, rel=1e-6)


def test_a_check_folds_only_where_its_columns_are_identical():
    def is_folded(*entries, **options):
        return "text/html" in cr.check({"v": entries}, **options)._repr_mimebundle_()

    assert is_folded(0.5, sp.S.Half, 0.5)
    assert not is_folded(0.5, 0.5, 0.5, fold=False)
    assert not is_folded(0.5, 0.5, 0.5001, rtol=1e-3)
    assert not is_folded(0.5, 0.5, cr.Simulated(0.5, 0.01))
    (part,) = cr.solution(1, cr.check({"v": (0.5, 0.5, 0.5)})).record["parts"]
    assert "| v | 0.500000 |" in part["text/markdown"]
