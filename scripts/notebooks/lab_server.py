"""JupyterLab on loopback, with no network and nobody's settings, for tests and benchmarks."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page

PATIENCE = 180_000
_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
_FOLDERS = [f"JUPYTER_{name}_DIR" for name in ("RUNTIME", "DATA", "CONFIG")]
_FOLDERS += [f"JUPYTERLAB_{name}_DIR" for name in ("SETTINGS", "WORKSPACES")]
_OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]


@contextmanager
def jupyterlab(browser: Browser, folder: Path) -> Iterator[Callable[[str], Page]]:
    """Serve a folder. Yields a function that opens one of its notebooks on a projector."""
    token = secrets.token_hex()
    with tempfile.TemporaryDirectory() as home, open(Path(home, "log"), "w") as log:
        _decline_news(Path(home, "JUPYTERLAB_SETTINGS_DIR"))
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *_OPTIONS, f"--IdentityProvider.token={token}"],
            cwd=folder,
            env=os.environ | {name: str(Path(home, name)) for name in _FOLDERS},
            stdout=log,
            stderr=log,
        )
        context = browser.new_context(viewport={"width": 1280, "height": 720})
        context.set_default_timeout(PATIENCE)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())

        def visit(name: str) -> Page:
            page = context.new_page()
            page.goto(f"http://127.0.0.1:{port}/lab/tree/{name}?reset&token={token}")
            page.wait_for_function(_IDLE)
            return page

        try:
            port = _port(Path(home))
            yield visit
        finally:
            context.close()
            server.terminate()
            server.wait(timeout=60)


def command(page: Page, name: str) -> None:
    """Choose a command, as from a menu, and wait until it is done."""
    page.evaluate("name => jupyterapp.commands.execute(name).then(() => null)", name)


def _decline_news(settings: Path) -> None:
    """JupyterLab's question about its news would cover a corner of the notebook."""
    folder = settings / "@jupyterlab" / "apputils-extension"
    folder.mkdir(parents=True)
    (folder / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')


def _port(home: Path) -> int:
    for _ in range(600):
        if notes := [path for path in home.glob("*/jpserver-*.json") if path.stat().st_size]:
            return json.loads(notes[0].read_text())["port"]
        time.sleep(0.2)
    raise TimeoutError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")
