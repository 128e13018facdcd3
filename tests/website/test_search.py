"""A reader looks a word up, in the site on their own disk."""

import browsing
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


@pytest.fixture
def search(browser, site):
    pages = []

    def results(query):
        pages.append(browsing.visit(browser, f"{site.as_uri()}/search.html?q={query}"))
        return pages[-1].locator("#search-results li")

    yield results
    for page in pages:
        page.close()
        assert page.problems == []


def pages_of(results):
    links = results.locator("a").evaluate_all("links => links.map(link => link.pathname)")
    return [link.rpartition("/")[2].removesuffix(".html") for link in links]


@pytest.mark.parametrize(
    ("query", "lesson"),
    [
        ("UMVUE", "progressive-unbiased"),
        ("linex", "losses"),
        ("kaplan-meier", "own-data"),
        ("Hazards", "model"),
        ("normalized spacings", "progressive"),
    ],
)
def test_the_glossary_and_the_lesson_come_before_the_api(search, query, lesson):
    results = search(query)
    pages = pages_of(results)
    assert pages[:2] == ["glossary", lesson] and pages == sorted(pages, key="api".__eq__)
    expect(results.nth(1).locator(".context mark").first).to_be_visible()
    expect(results.first.page.locator("#search-results")).not_to_contain_text("\\(")


@pytest.mark.parametrize("place", [0, 1])
def test_a_result_lands_on_the_term(search, place):
    results = search("UMVUE")
    page = results.first.page
    results.nth(place).get_by_role("link").click()
    page.wait_for_url("**/book/**")
    page.wait_for_function(browsing.READY)
    assert place or page.url.endswith("#term-umvue")
    expect(page.locator(":target :is(strong, a) mark").first).to_be_in_viewport()


def test_a_name_from_the_library_finds_its_entry(search):
    expect(search("bl.exact_risk").first.get_by_role("link")).to_contain_text("API")


def test_a_query_stays_text(search):
    results = search("<img src=x> zzzz")
    assert results.count() == 0
    expect(results.page.locator("#search-results")).to_contain_text("Nothing has")
