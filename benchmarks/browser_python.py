"""From the first click on Run to its result, against a native cold start of the same cells.

The site comes from loopback, so the time leaves out a network; the download is given by its size.
It needs ``make live`` first, and ``chromium`` on the path or in ``CHROMIUM``.
"""

import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import Browser, sync_playwright

from scripts.live import ROOT
from scripts.live.server import server

from .timing import Row, best_time

SITE = ROOT / "_build" / "html"
LESSONS = ("records", "own-data")  # The second imports scipy.stats too.
GOAL_RATIO, GOAL_MB = 4, 40
WORK, GOAL = "Click to first result", f"at most {GOAL_RATIO}× as long"


def first_result(lesson: str) -> tuple[int, nbformat.NotebookNode]:
    """The first cell whose code and output are both in view, and a notebook that ends there."""
    notebook = nbformat.read(ROOT / "book" / f"{lesson}.ipynb", as_version=4)
    cells = enumerate(notebook.cells)
    index = next(i for i, cell in cells if cell.get("outputs") and not cell.metadata.get("tags"))
    notebook.cells = [cell for cell in notebook.cells[: index + 1] if cell.cell_type == "code"]
    return index, notebook


def click_to_result(browser: Browser, address: str, index: int) -> tuple[float, float]:
    """In a browser that has never seen the site; then for the same cell again."""
    page = browser.new_page()
    page.goto(address)
    page.wait_for_selector("article[data-fitted] .burr-run", state="attached")
    times = []
    for _ in range(2):
        start = time.perf_counter()
        page.locator(f".burr-cell-{index} .burr-run").click()
        page.wait_for_function("!document.querySelector('[data-working]')", timeout=300_000)
        times.append(time.perf_counter() - start)
        if (said := page.locator(".burr-bar [role=status]").text_content()) != "Done.":
            raise RuntimeError(said)
    page.close()
    return times[0], times[1]


def cold_start(chromium: str, lesson: str) -> Iterator[Row]:
    index, notebook = first_result(lesson)
    with server(SITE) as site, sync_playwright() as playwright:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=chromium)
        address = f"http://127.0.0.1:{site.server_port}/book/{lesson}.html"
        ours, again = min(click_to_result(browser, address, index) for _ in range(3))
        browser.close()
        site.shutdown()
    script = [sys.executable, "-c", "\n".join(cell.source for cell in notebook.cells)]
    peers = {
        "a new Jupyter kernel": lambda: NotebookClient(
            notebook, shutdown_kernel="immediate"
        ).execute(),
        "a script, which displays nothing": lambda: subprocess.run(
            script, check=True, capture_output=True
        ),
    }
    for peer, start in peers.items():
        theirs = best_time(start)
        result = f"{ours / theirs:.1f}× as long: {ours:.1f} s against {theirs:.1f} s"
        yield Row(f"{WORK}, in {lesson}", peer, result, GOAL, ours / theirs <= GOAL_RATIO)
    yield Row("The same cell again", "", f"{again:.2f} s", "", met=True)


def run() -> Iterator[Row]:
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None or not any(SITE.glob("_static/python/*.pack")):
        yield Row(WORK, "", "not measured: it needs Chromium and `make live`", GOAL, met=False)
        return
    for lesson in LESSONS:
        yield from cold_start(chromium, lesson)
    size = sum(path.stat().st_size for path in SITE.glob("_static/python/*")) / 1e6
    yield Row("Python's download", "", f"{size:.1f} MB", f"at most {GOAL_MB} MB", size <= GOAL_MB)
