"""The sixth paper's workbench on the site: with no Python, and then with it."""

import csv
import math

import browsing
import pytest
from lessons import LESSONS, is_settings
from live_site import PATIENCE
from playwright.sync_api import expect

import burrlib as bl

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def exposure():
    """Of the lesson's complete sample, from the definition."""
    names = {"bl": bl}
    exec(next(filter(is_settings, LESSONS["sixth-paper"].cells)).source, names)
    return sum(math.log1p(time ** names["known_c"]) for time in names["times"])


def saved(page, kind):
    with page.expect_download() as download:
        page.locator(".burr-report").get_by_role("link", name=kind).press("Enter")
    return download.value.path().read_text(encoding="utf-8")


def estimates(page):
    return {row[0]: row[1] for row in csv.reader(saved(page, "CSV").splitlines())}


def test_the_formula_and_the_files_follow_the_controls(browser, site, exposure):
    page = browsing.visit(browser, (site / "book" / "sixth-paper.html").as_uri())
    bench = page.locator(".burr-explorer")
    for control, choice in [("Design", "complete"), ("Loss", "K-loss")]:
        bench.get_by_role("combobox", name=control).select_option(label=choice)
    expect(bench.locator("[aria-current] th")).to_have_text("K-loss")
    expect(bench.locator(".burr-report")).to_contain_text("The 3 routes agree")
    browsing.assert_typeset_and_in_reach(page)
    assert float(estimates(page)["K-loss"]) == pytest.approx(math.sqrt(18 * 17) / exposure, 1e-12)
    assert "Design: complete" in saved(page, "LaTeX")
    assert page.problems == []
    page.close()


def test_a_reader_types_a_loss_and_a_scheme(live, exposure):
    with live.reader() as reader:
        page = reader.open("sixth-paper")
        bench = page.locator(".burr-explorer")
        readout = bench.get_by_role("status")
        book = readout.inner_text()

        def enter(label, text):
            bench.get_by_role("textbox", name=label).fill(text)
            bench.get_by_role("textbox", name=label).press("Enter")

        enter("Or a scheme", "0*18")
        enter("Or a loss", "(1 - d/k)^2")
        expect(readout).to_contain_text(f"{16 / exposure:.4f}", timeout=PATIENCE)
        assert float(estimates(page)["your loss"]) == pytest.approx(16 / exposure, 1e-12)
        enter("Or a loss", "<b>d</b>")
        expect(readout).to_contain_text("cannot be used", timeout=PATIENCE)
        assert bench.locator("b, table").count() == 0
        reader.press(page, "Reset all")
        expect(readout).to_have_text(book)
