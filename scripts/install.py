"""Create .venv, and install the pinned packages and burrlib in it.

Any Python 3.6 or later can run this, so that one which the pins do not suit is told so.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
"""Every pin has a wheel for each of these. tests/installing/test_pins.py checks that."""

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
WINDOWS = os.name == "nt"
OWN_PYTHON = VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")

FOR_THE_BOOK = [["-r", "requirements.txt"], ["--no-deps", "--no-build-isolation", "-e", "."]]
FOR_THE_NOTEBOOKS = [["-c", "requirements.txt", ".[classroom]", "jupyterlab", "jupyterlab-myst"]]
IF_PIP_FAILS = """
pip stopped; its reason is above. It needs a network. If it found no matching version, this
Python may be of a kind that has no wheels: 32-bit, free-threaded, or for Windows on Arm.
Then delete .venv, and use the ordinary 64-bit Python (x64 on Windows) from python.org."""


def refusal(version: str, arguments: "list[str]") -> str:
    newest = PYTHONS[-1]
    python = f"py -{newest}" if WINDOWS else f"python{newest}"
    command = " ".join([python, str(Path("scripts", "install.py")), *arguments])
    return (
        f"The book's pinned packages are for Python {PYTHONS[0]} to {newest}, not {version}.\n"
        f"Install Python {newest} from python.org (it can stand beside this one), and run:\n\n"
        f"    {command}"
    )


def install(notebooks_only: bool) -> None:
    # An environment that exists keeps its own Python, whichever one runs this.
    if not OWN_PYTHON.exists():
        version = f"{sys.version_info[0]}.{sys.version_info[1]}"
        if version not in PYTHONS:
            sys.exit(refusal(version, sys.argv[1:]))
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]):
            # Debian's venv, when it lacks pip, says so and leaves a Python behind.
            OWN_PYTHON.unlink(missing_ok=True)
            sys.exit("Could not create .venv; the reason is above.")
    print("Installing the pinned packages in .venv. This can take a few minutes.", flush=True)
    for what in FOR_THE_NOTEBOOKS if notebooks_only else FOR_THE_BOOK:
        if subprocess.call([str(OWN_PYTHON), "-m", "pip", "install", "--quiet", *what], cwd=ROOT):
            sys.exit(IF_PIP_FAILS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--notebooks", action="store_true", help="leave out the book's tools")
    install(parser.parse_args().notebooks)
