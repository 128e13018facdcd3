"""From a click on "Derive it yourself" to a verdict, against the same page's first result.

Like ``browser_python``, it needs ``make live`` and Chromium, and leaves out the network.
"""

import json
import os
import shutil
import statistics
import threading
import time
from collections.abc import Iterator

from playwright.sync_api import Browser, Locator, Response, sync_playwright

from burrlib.classroom.board.problem import Problem
from scripts.live.server import server

from .browser_python import SITE, click_to_result, first_result
from .timing import Row

LESSON, LATER = "records", ("toolkit", "model-exposure", "records-linex", "progressive", "mlinex")
WORK, GOAL_MB = "Click to first verdict", 16


def judged(box: Locator, line: str) -> float:
    box.get_by_label("Next line").fill(line)
    start = time.perf_counter()
    box.get_by_label("Next line").press("Enter")
    box.locator("[data-verdict=right]").wait_for(timeout=300_000)
    return time.perf_counter() - start


def verdicts(browser: Browser, address: str, boxes: int | None = None) -> tuple[list[float], int]:
    """In a new browser, the time of each of the book's lines, and the bytes fetched for them."""
    page, times, responses = browser.new_page(), list[float](), list[Response]()
    page.goto(address)
    page.wait_for_selector("[data-python] article[data-fitted]")
    page.context.on("response", lambda response: responses.append(response))
    for box in page.locator(".burr-device:has([data-derives])").all()[:boxes]:
        about = box.locator("[data-derives]").get_attribute("data-problem") or ""
        start = time.perf_counter()
        box.get_by_role("button", name="Derive it yourself").click()
        for line in Problem(**json.loads(about)["posed"]).lines[1:]:
            taken = judged(box, line)
            times.append(taken if times else time.perf_counter() - start)
    sent = [one.headers for one in responses if one.url.startswith("http")]
    page.close()
    return times, sum(int(headers["content-length"]) for headers in sent)


def run() -> Iterator[Row]:
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None or not any(SITE.glob("_static/python/*.pack")):
        yield Row(WORK, "", "not measured: it needs Chromium and `make live`", "", met=False)
        return
    with server(SITE) as site, sync_playwright() as playwright:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=chromium)
        address = f"http://127.0.0.1:{site.server_port}/book/{{}}.html".format
        cell = min(
            click_to_result(browser, address(LESSON), first_result(LESSON)[0]) for _ in "123"
        )
        (first, *_), size = min(verdicts(browser, address(LESSON), boxes=1) for _ in "123")
        later = [one for name in LATER for one in verdicts(browser, address(name))[0][1:]]
        browser.close()
        site.shutdown()
    result = f"{first / cell[0]:.2f}× as long: {first:.1f} s against {cell[0]:.1f} s"
    yield Row(WORK, "its first result", result, "at most 0.5×", first <= cell[0] / 2)
    yield Row("Fetched", "", f"{size / 1e6:.1f} MB", f"at most {GOAL_MB} MB", size <= GOAL_MB * 1e6)
    median, quick = statistics.median(later), sum(one <= 1 for one in later)
    result = (
        f"median {median:.2f} s; {quick} of {len(later)} within 1 s; longest {max(later):.1f} s"
    )
    yield Row("Later verdicts", "", result, "typically within 1 s", median <= 1)
