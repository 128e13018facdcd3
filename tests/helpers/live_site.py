"""Serves the site on loopback, and drives its Python as a reader would."""

import re
import threading

from browsing import PHONE, READY
from playwright.sync_api import expect

from scripts.live.server import Handler, server

PATIENCE = 900_000
# Keeps each answer of the worker, for its plain text, which the page does not show.
LISTEN = """window.answers = [];
window.Worker = class extends Worker {
    constructor(...given) {
        super(...given);
        this.addEventListener("message", ({ data }) => data.answer && answers.push(data.answer));
    }
};"""


class LiveSite:
    """``asked`` lists each request. ``faults`` maps part of a path to a way to answer it badly."""

    def __init__(self, site, browser):
        self.browser, self.asked, self.faults = browser, [], {}
        outer = self

        class Watched(Handler):
            def parse_request(self):
                sound = super().parse_request()
                outer.asked.append(f"{self.command} {self.path}")
                return sound

            def do_GET(self):
                faults = [fault for part, fault in outer.faults.items() if part in self.path]
                faults[0](self) if faults else super().do_GET()

        self.server = server(site, handler=Watched)
        self.server.handle_error = lambda *_: None  # A stopped worker hangs up.
        self.address = f"http://127.0.0.1:{self.server.server_port}"

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()

    def reader(self, width=PHONE, **options):
        return Reader(self, width, **options)


class Reader:
    """A new browser. ``problems`` gathers each script error, and each request to another host."""

    def __init__(self, live, width, **options):
        self.live, self.problems = live, []
        self.context = live.browser.new_context(viewport={"width": width, "height": 844}, **options)
        self.context.add_init_script(LISTEN)
        self.context.route(re.compile(f"^(?!blob:|{re.escape(live.address)}/)"), self._refuse)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.bar = self.page.locator(".burr-bar")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        self.live.faults.clear()
        assert self.problems == []

    def _refuse(self, route):
        self.problems.append(route.request.url)
        route.abort()

    def open(self, name):
        self.page.goto(f"{self.live.address}/book/{name}.html")
        python = "(document.documentElement.dataset.python || !window['burr-cells'])"
        self.page.wait_for_function(f"{READY} && {python}")
        return self.page

    def wait(self):
        """Until Python has done all that was asked. Return what the bar then says."""
        self.page.wait_for_function(
            "!document.querySelector('.burr-bar[data-working], .burr-explorer[aria-busy]')"
            f" && {READY}",
            timeout=PATIENCE,
            polling=200,
        )
        return self.bar.get_by_role("status", include_hidden=True).text_content()

    def press(self, holder, label):
        holder.get_by_role("button", name=label, exact=True).click()
        return self.wait()

    def cell(self, text):
        """The first cell whose code holds this text, and which stays the same cell if edited."""
        cells = self.page.evaluate("JSON.parse(document.getElementById('burr-cells').text).cells")
        index = next(cell["index"] for cell in cells if text in cell["source"])
        return self.page.locator(f".burr-cell-{index}")

    def type(self, cell, text, replace=True):
        if cell.get_by_role("button", name="Edit").count():
            cell.get_by_role("button", name="Edit").click()
        editor = cell.get_by_role("textbox").first
        expect(editor).to_be_visible()
        editor.press("ControlOrMeta+a" if replace else "ControlOrMeta+End")
        self.page.keyboard.insert_text(text)

    def run(self, cell, text=None, replace=True):
        if text is not None:
            self.type(cell, text, replace)
        return self.press(cell, "Run")
