"""Serves a built site: to this computer alone, unless it is given another address."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

THIS_COMPUTER = "127.0.0.1"


class Handler(SimpleHTTPRequestHandler):
    # Windows may call a script plain text, and a browser then refuses it as a module.
    extensions_map = {".js": "text/javascript"}

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # The site may have been rebuilt.
        super().end_headers()

    def log_message(self, *_: Any) -> None:
        pass


def server(
    site: Path, port: int = 0, handler: type[Handler] = Handler, host: str = THIS_COMPUTER
) -> ThreadingHTTPServer:
    return ThreadingHTTPServer((host, port), partial(handler, directory=str(site)))
