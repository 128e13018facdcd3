"""The reader builds a censoring scheme: on the site with no kernel, and in a notebook."""

import math
import re
import shutil

import browsing
import nbformat
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.explorers import live

LAW = bl.BurrXII(c=3, k=2)


def stairs(scheme, run=0):
    line = cr.Line(np.arange(len(scheme)), scheme)
    panel = cr.Panel([line, cr.Rule(y=run)], x="x", y="y", xlim=(0, 4 + run), ylim=(0, 9))
    return cr.Frame(panel, readout=f"Drawn for {cr.Scheme.write(scheme)}.")


def explorer(**more):
    return cr.Explorer(stairs, alt="Stairs.", scheme=cr.Scheme("Withdrawn", "2, 0, 2*2"), **more)


def test_the_control_holds_every_scheme_of_its_size():
    control = cr.Scheme("Withdrawn", [2, 0, 2, 2])
    assert len(set(control.values)) == math.comb(9, 3)
    assert {(len(one), sum(one)) for one in control.values} == {(4, 6)}
    assert control.names[control.start] == "2, 0, 2, 2"


@pytest.mark.parametrize("start", ["5", "0*4"])
def test_a_start_with_no_choice_is_refused(start):
    with pytest.raises(ValueError, match="needs two or more schemes"):
        cr.Scheme("Withdrawn", start)


def test_a_large_scheme_is_drawn_on_request_but_not_in_advance():
    large = cr.Explorer(stairs, alt="Stairs.", scheme=cr.Scheme("Withdrawn", "3*10"))
    assert large.first.readout == f"Drawn for {cr.Scheme.write([3] * 10)}."
    with pytest.raises(ValueError, match=f"{math.comb(39, 9):,} frames"):
        next(large.frames())
    with pytest.raises(ValueError, match="can list only 5,000"):
        len(large.controls["scheme"].values)


def test_a_run_has_its_own_axes_only_on_request():
    assert len(list(explorer(run=cr.Again(runs=2, rescales=True)).frames())) == 2 * 84
    with pytest.raises(ValueError, match="hold still"):
        list(explorer(run=cr.Again(runs=2)).frames())


TYPED = st.sampled_from(["0*7, 12", "(1 1)", "9", "0,0,0", "1, x", "", "-1", "0*31", "500", "<b>"])


@given(st.lists(TYPED | st.tuples(st.integers(0, 9), st.integers(0, 12)), min_size=1, max_size=8))
def test_the_text_and_the_sliders_never_disagree(moves):
    builder = live._input(cr.Scheme("Withdrawn", "2, 0, 2, 2"))
    for move in moves:
        before, sliders = builder.value, builder.stages.children[:-1]
        if isinstance(move, str):
            builder.text.value = move
            if builder.refusal.value:
                assert builder.value == before and "<b>" not in builder.refusal.value
            else:
                assert list(builder.value) == bl.scheme(move).tolist()
        elif sliders:
            stage, count = move[0] % len(sliders), min(move[1], sum(before))
            sliders[stage].value = count
            assert builder.value[stage] == count and min(builder.value) >= 0
            assert (len(builder.value), sum(builder.value)) == (len(before), sum(before))
        *sliders, rest = builder.stages.children
        shown = [slider.value for slider in sliders] + [int(rest.value.split()[-1])]
        assert shown == bl.scheme(builder.text.value).tolist() == list(builder.value)


def test_a_typed_scheme_is_drawn_and_a_bad_one_is_explained():
    builder, readout = live.widget(explorer()).children[0].children
    builder.text.value = "0*2, 7"
    assert "Drawn for 0, 0, 7." in readout.value
    builder.text.value = "1, x"
    assert "position 1" in builder.refusal.value and "Drawn for 0, 0, 7." in readout.value


@pytest.fixture(scope="module")
def lesson(root, tmp_path_factory):
    """The lesson's own page, built alone, and so without its links."""
    folder = tmp_path_factory.mktemp("scheme")
    book = browsing.small_book(folder, "progressive")
    notebook = nbformat.read(shutil.copy(root / "book" / "progressive.ipynb", book), as_version=4)
    for cell in notebook.cells:
        cell.source = re.sub(
            r"\[([^][]*)\]\([\w-]+\.(?:ipynb|md)(?:#[\w-]+)?\)", r"\1", cell.source
        )
    nbformat.write(notebook, book / "progressive.ipynb")
    return browsing.build(folder) / "book" / "progressive.html"


@pytest.fixture
def builder(browser, lesson):
    page = browsing.visit(browser, lesson.as_uri())
    yield page.locator(".burr-explorer:has(.burr-scheme)")
    assert page.problems == []
    page.close()


def read(builder, scheme):
    """Wait until the read-out and the controls show the scheme; return the read-out's numbers."""
    status = builder.get_by_role("status")
    expect(status).to_contain_text(f"scheme {cr.Scheme.write(scheme)}, test")
    expect(builder.locator(".burr-value")).to_have_text([str(count) for count in scheme])
    return [float(one) for one in re.findall(r"\d+\.\d+", status.inner_text())]


def test_online_a_reader_builds_schemes_and_sees_their_tests(builder):
    scheme, seen = (2, 0, 2, 2), []
    for stage, count in [(1, 3), (0, 6), (2, 5), (0, 0), (2, 0), (1, 1)]:
        builder.get_by_role("slider").nth(stage).fill(str(count))
        scheme = cr.Scheme.moved(scheme, stage, count)
        end, estimate, median = read(builder, scheme)
        # The reference runs the first test again, one unit at a time.
        lives, times = LAW.rvs(10, rng=0).tolist(), []
        for withdrawn in scheme:
            times.append(min(lives))
            lives = [life for life in lives if life != times[-1]][withdrawn:]
        exposure = np.log1p(np.power(times, 3)) @ np.add(scheme, 1)
        expected = times[-1], 4 / exposure, bl.duration_quantile(LAW, scheme)
        assert (end, estimate, median) == pytest.approx(expected, abs=0.0051)
        seen.append(builder.locator(".burr-layout.shown").inner_html())
    assert len(set(seen)) == len(seen)


def test_online_another_test_keeps_the_scheme_and_fills_its_panel(builder, lesson):
    assert lesson.stat().st_size < 1_000_000
    for slider in builder.get_by_role("slider").all():
        slider.press("Home")  # the shortest test of all
    results = set()
    for run in range(1, 9):
        expect(builder.get_by_role("status")).to_contain_text(f"test {run} ends")
        results.add(tuple(read(builder, (0, 0, 0, 6))))
        panel = builder.locator(".burr-layout.shown svg").first
        frame = panel.locator("path.background").first.bounding_box()
        lines = panel.locator(".mark-line path").first.bounding_box()
        assert lines["width"] > 0.5 * frame["width"] and lines["height"] > 0.85 * frame["height"]
        builder.get_by_role("button", name="Run another test").click()
    assert len(results) == 8 and len({median for _, _, median in results}) == 1
