"""python -m scripts.live build | install | serve: the steps of `make live` and `make serve`."""

import argparse
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

from . import ROOT, runtime, wheels
from .server import THIS_COMPUTER, server

BUILD = ROOT / "_build"


def build(options: argparse.Namespace) -> None:
    source = os.environ.get("PYODIDE") or wheels.official_address()
    try:
        paths = [wheels.fetch(wheel, source, BUILD / "wheels") for wheel in wheels.needed()]
    except wheels.BadSource as error:
        sys.exit(str(error))
    runtime.build(paths, options.runtime)


def install(options: argparse.Namespace) -> None:
    runtime.install(options.runtime, options.site)


def serve(options: argparse.Namespace) -> None:
    if not (options.site / "index.html").exists():
        sys.exit(f"There is no site in {options.site}. Run `make live` first.")
    try:
        listening = server(options.site, options.port, host=options.host)
    except OSError as error:
        sys.exit(f"Cannot use port {options.port}: {error}. Choose another: make serve PORT=8001")
    if not any(options.site.glob("_static/python/*.pack")):
        print("This site was built without Python. `make live` adds it.")
    name = {THIS_COMPUTER: "localhost", "0.0.0.0": socket.gethostname()}.get(options.host)
    address = f"http://{name or options.host}:{listening.server_port}/"
    print(f"The book is at {address} (Ctrl-C stops).", flush=True)
    with listening, suppress(KeyboardInterrupt):
        listening.serve_forever()


if __name__ == "__main__":
    steps = {step.__name__: step for step in (build, install, serve)}
    parser = argparse.ArgumentParser(prog="python -m scripts.live", description=__doc__)
    parser.add_argument("step", choices=steps)
    parser.add_argument("--runtime", type=Path, default=BUILD / "python")
    parser.add_argument("--site", type=Path, default=BUILD / "html")
    parser.add_argument("--host", default=THIS_COMPUTER, help="0.0.0.0 serves your whole network")
    parser.add_argument("--port", type=int, default=8000)
    arguments = parser.parse_args()
    steps[arguments.step](arguments)
