"""Builds the Python that runs in a reader's browser, and serves the site that holds it."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ROOT / "scripts" / "live" / "browser"
PYODIDE = SOURCES / "node_modules" / "pyodide"
"""The interpreter and the official hash of each wheel. npm's lock file pins both."""
