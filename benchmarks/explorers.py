"""How long the built site takes to redraw an explorer, in headless Chromium.

Each control is stepped through all its values. A step is timed from the input event until the
chart's SVG is updated and laid out. The row gives the slowest explorer's median and the slowest
step of all. It needs ``make book`` first, and ``chromium`` on the path or in ``CHROMIUM``.
"""

import os
import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from .timing import Row

PAGES = Path(__file__).resolve().parent.parent / "_build" / "html" / "book"
GOAL_MS = 50
SWEEP = """async (explorer) => {
  const times = [];
  const {controls} = JSON.parse(explorer.querySelector("script").textContent);
  const holders = [...explorer.querySelector(".burr-controls").children];
  for (const input of explorer.querySelectorAll("input, select, button")) {
    const start = input.value;
    const names = controls[holders.findIndex((holder) => holder.contains(input))];
    const count = input.type === "range" ? Number(input.max) + 1 : names.length;
    for (const value of [...Array(count).keys(), start]) {
      await new Promise(requestAnimationFrame);
      const drawn = new Promise((done) => explorer.addEventListener("drawn", done, {once: true}));
      const began = performance.now();
      input.value = value;
      input.dispatchEvent(new Event("input"));
      await drawn;
      explorer.getBoundingClientRect();
      times.push(performance.now() - began);
    }
  }
  return times;
}"""


def run() -> Iterator[Row]:
    work, goal = "Redraw an explorer", f"under {GOAL_MS} ms"
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None or not PAGES.exists():
        yield Row(work, "", "not measured: it needs Chromium and `make book`", goal, met=False)
        return
    sweeps = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(offline=True)
        for path in sorted(PAGES.glob("*.html")):
            page.goto(path.as_uri())
            page.evaluate("window.MathJax?.startup?.promise")
            page.wait_for_function("!document.querySelector('.burr-explorer:not([data-frame])')")
            sweeps += [one.evaluate(SWEEP) for one in page.locator(".burr-explorer").all()]
        browser.close()
    typical, worst = max(map(statistics.median, sweeps)), max(map(max, sweeps))
    result = f"{typical:.0f} ms for the slowest of {len(sweeps)}; worst step {worst:.0f} ms"
    yield Row(work, "", result, goal, typical < GOAL_MS)
