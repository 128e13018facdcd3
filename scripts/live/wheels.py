"""Fetches the wheels that only Pyodide builds, and holds each against its official hash."""

import hashlib
import json
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from . import PYODIDE, SOURCES

COMPILED = ("numpy", "scipy", "matplotlib", "contourpy", "kiwisolver", "pillow", "pandas")
WAY_OUT = (
    "Set PYODIDE= to a folder or an address that holds the files of Pyodide {version}, "
    "as in: make live PYODIDE=~/Downloads/pyodide"
)


class Wheel(NamedTuple):
    name: str
    sha256: str

    def is_in(self, data: bytes) -> bool:
        return hashlib.sha256(data).hexdigest() == self.sha256


class BadSource(Exception):
    """A file that cannot be had, or is not the official one."""

    def __init__(self, problem: str) -> None:
        super().__init__(f"{problem}.\n{WAY_OUT.format(version=version())}")


def version() -> str:
    return json.loads((SOURCES / "package.json").read_bytes())["dependencies"]["pyodide"]


def official_address() -> str:
    return f"https://cdn.jsdelivr.net/pyodide/v{version()}/full/"


def needed() -> list[Wheel]:
    lock = json.loads((PYODIDE / "pyodide-lock.json").read_text(encoding="utf-8"))["packages"]
    return [Wheel(lock[name]["file_name"], lock[name]["sha256"]) for name in COMPILED]


def fetch(wheel: Wheel, source: str, cache: Path) -> Path:
    """The path of a sound copy. A folder is read where it is, and an address is asked once."""
    remote = source.lower().startswith(("http://", "https://"))
    folder = cache / hashlib.sha256(source.encode()).hexdigest()[:12] if remote else Path(source)
    path = folder.expanduser() / wheel.name
    if remote and path.exists() and wheel.is_in(path.read_bytes()):
        return path
    try:
        data = _download(f"{source.rstrip('/')}/{wheel.name}") if remote else path.read_bytes()
    except (OSError, HTTPException, ValueError) as error:
        raise BadSource(f"Cannot get {wheel.name} from {source}: {error}") from error
    if not wheel.is_in(data):
        raise BadSource(f"{wheel.name} from {source} does not have the official SHA-256 hash")
    if remote:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return path


def _download(address: str) -> bytes:
    print(f"Downloading {address}", flush=True)
    with urlopen(address, timeout=60) as response:
        return response.read()
