"""How long a step of an explorer takes in JupyterLab, in headless Chromium at 1280 x 720.

Every explorer runs in one kernel. Each of its controls takes up to eight steps, and a step is timed
from the key or the click until the browser has painted the new frame. One explorer is then timed
again with a matplotlib PNG as its picture. It needs ``chromium`` on the path or in ``CHROMIUM``.
"""

import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import nbformat
from playwright.sync_api import Locator, Page, sync_playwright

from scripts.notebooks.gallery import gallery
from scripts.notebooks.lab_server import command, jupyterlab

from .timing import Row, speedup

GOAL_MS = 100
SWEEP = """async (explorer) => {
  const times = [];
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const step = async (act) => {
    await new Promise((done) => setTimeout(done, 30));
    const began = performance.now();
    await new Promise((done) => {
      const watch = new MutationObserver(() => { watch.disconnect(); done(); });
      for (const part of explorer.querySelectorAll(".widget-html-content"))
        watch.observe(part, {childList: true});
      setTimeout(done, 5000);  // A step that never shows counts as this long.
      act();
    });
    await painted();
    times.push(performance.now() - began);
  };
  explorer.scrollIntoView({block: "center"});
  await painted();
  for (const control of explorer.querySelectorAll(".noUi-handle, select, button")) {
    if (control.matches("button")) {
      for (let n = 0; n < 3; n++) await step(() => control.click());
    } else if (control.matches("select")) {
      for (let n = 0; n < control.length; n++) await step(() => {
        control.selectedIndex = (control.selectedIndex + 1) % control.length;
        control.dispatchEvent(new Event("change", {bubbles: true}));
      });
    } else {
      const at = (name) => Number(control.getAttribute(`aria-value${name}`));
      const press = (key) => step(() => control.dispatchEvent(new KeyboardEvent("keydown", {key})));
      if (at("now") < at("max")) await press("End");
      for (let n = 0; n < 6 && at("now") > 0; n++) await press("ArrowLeft");
      if (at("now") > 0) await press("Home");
    }
  }
  return times;
}"""
WITH_MATPLOTLIB = """\
from burrlib.classroom.explorers import still, svg
svg.figure = lambda frame, palette, alt: still.image_tag(*still.picture(frame, palette), alt)"""


def run() -> Iterator[Row]:
    work, goal = "Step an explorer in JupyterLab", f"under {GOAL_MS} ms"
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None:
        yield Row(work, "", "not measured: it needs Chromium", goal, met=False)
        return
    notebook = gallery()
    names = [cell.id for cell in notebook.cells if "cr.Explorer(" in cell.source]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        nbformat.write(notebook, Path(folder, "gallery.ipynb"))
        browser = playwright.chromium.launch(executable_path=chromium)
        with jupyterlab(browser, Path(folder)) as visit:
            page = visit("gallery.ipynb")
            command(page, "notebook:run-all-cells")
            explorers = page.locator(".burr-live")
            explorers.nth(len(names) - 1).wait_for(state="attached")
            sweeps = [explorer.evaluate(SWEEP) for explorer in explorers.all()]
            with_png = _sweep_with_matplotlib(page, explorers.last)
    steps = [time for sweep in sweeps for time in sweep]
    typical = dict(zip(names, map(median, sweeps), strict=True))
    slow = [f"{name} ({time:.0f} ms)" for name, time in typical.items() if time >= GOAL_MS]
    result = (
        f"{median(steps):.0f} ms; {max(typical.values()):.0f} ms for the slowest of {len(names)}; "
        f"{sum(time >= GOAL_MS for time in steps)} of {len(steps)} steps missed; "
        f"worst step {max(steps):.0f} ms"
    )
    yield Row(work, "", result + (f"; too slow: {', '.join(slow)}" if slow else ""), goal, not slow)
    peer = f"a matplotlib PNG, {median(with_png):.0f} ms"
    yield speedup(work, peer, median(sweeps[-1]), median(with_png), at_least=3)


def _sweep_with_matplotlib(page: Page, last_explorer: Locator) -> list[float]:
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    page.evaluate(f"code => {kernel}.requestExecute({{code}}).done", WITH_MATPLOTLIB)
    command(page, "notebook:run-cell")  # Run All Cells ends on the last.
    last_explorer.locator("img").wait_for(state="attached")
    return last_explorer.evaluate(SWEEP)
