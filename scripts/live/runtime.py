"""Assembles the folder that the site serves as ``_static/python``.

Files travel in packs, which a browser lays out far faster than Python can unzip wheels. A pack is
a line of JSON, ``[[path, size], ...]``, and then those files end to end, all gzipped.
"""

import gzip
import hashlib
import json
import shutil
import subprocess
import sysconfig
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ..website import notices
from . import PYODIDE, SOURCES, packages

INTERPRETER = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
# A reader fetches a pack again only if it changes, and ours changes most.
PACKS = {
    **dict.fromkeys(["burrlib", "burr_kernel", "burr_checker"], "burrlib"),
    **{name.lower(): name for name in ("NumPy", "SciPy", "SymPy", "Matplotlib", "pandas")},
    "scipy.libs": "SciPy",
    "mpmath": "SymPy",
}
CHECKER_PACKS = ("Python", "SymPy", "burrlib")
_PREFACE = """\
The Python in this site, and its editor, are other people's work. Their licences follow.
Pyodide's source gives those of the C libraries that it compiles in."""


def build(wheels: Iterable[Path], target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        core, site_packages = Path(scratch, "core"), Path(scratch, "site-packages")
        packages.lay_out(wheels, site_packages)
        _compile(core, site_packages)
        groups = defaultdict(list)
        for path in sorted(filter(Path.is_file, site_packages.rglob("*"))):
            top = path.relative_to(site_packages).parts[0]
            groups[PACKS.get(top, "small packages")].append(path)
        packs = [_pack("Python", core, sorted(core.iterdir()), target)]
        packs += [_pack(name, site_packages, paths, target) for name, paths in groups.items()]
        bundle = json.loads(_node("tools/bundle.js", target))
        _write_notices(target, site_packages, bundle["packages"])
    manifest = {"packs": packs, **bundle["scripts"]}
    (target / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")


def _write_notices(target: Path, site_packages: Path, bundled: list[str]) -> None:
    # Pyodide's copy of Python lacks the licence, which is the same for every Python 3.
    licence = Path(sysconfig.get_path("stdlib"), "LICENSE.txt").read_text(encoding="utf-8")
    found = [notices.Notice("Python", licence.strip()), *notices.of_unpacked_wheels(site_packages)]
    found += map(notices.of_npm_package, [PYODIDE, *(SOURCES / folder for folder in bundled)])
    notices.write(target / "third-party.txt", _PREFACE, found)


def _node(script: str, *folders: Path) -> str:
    command = ["node", script, *(str(folder.resolve()) for folder in folders)]
    return subprocess.run(
        command, cwd=SOURCES, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def _compile(core: Path, site_packages: Path) -> None:
    """Swap the modules that a lesson imports for bytecode, which only Pyodide itself can write."""
    stdlib = core.with_name("stdlib")
    with ZipFile(PYODIDE / "python_stdlib.zip") as archive:
        archive.extractall(stdlib)
    _node("tools/compile.js", stdlib, site_packages)
    core.mkdir()
    for name in INTERPRETER:
        shutil.copyfile(PYODIDE / name, core / name)
    with ZipFile(core / "python_stdlib.zip", "w") as archive:
        for path in sorted(filter(Path.is_file, stdlib.rglob("*"))):
            with archive.open(path.relative_to(stdlib).as_posix(), "w") as entry:  # with no date
                entry.write(path.read_bytes())


def _pack(name: str, root: Path, paths: list[Path], target: Path) -> dict[str, Any]:
    listing = [[path.relative_to(root).as_posix(), path.stat().st_size] for path in paths]
    whole = b"".join([json.dumps(listing).encode(), b"\n", *map(Path.read_bytes, paths)])
    packed = gzip.compress(whole, compresslevel=6, mtime=0)
    # Not ".gz", which some servers would tell the browser to unzip on the way.
    file = f"{name.lower().replace(' ', '-')}-{hashlib.sha256(whole).hexdigest()[:12]}.pack"
    (target / file).write_bytes(packed)
    return {"name": name, "file": file, "bytes": len(packed), "checks": name in CHECKER_PACKS}


def install(runtime: Path, site: Path) -> None:
    shutil.rmtree(site / "_static" / "python", ignore_errors=True)
    shutil.copytree(runtime, site / "_static" / "python")
