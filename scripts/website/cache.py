"""Tells Sphinx what a page depends on, so that a second build does only what a change calls for."""

import hashlib
import json
from collections.abc import Callable, Iterable
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import burrlib

_LIBRARY = Path(burrlib.__file__).parent


def _digest(*parts: Any, files: Iterable[Path] = ()) -> str:
    digest = hashlib.sha256(repr(parts).encode())
    for path in sorted(filter(Path.is_file, files)):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _load(app: Sphinx) -> dict[str, Any]:
    path = Path(app.doctreedir, "burr-cache.json")
    return json.loads(path.read_bytes()) if path.exists() else {}


def _save(app: Sphinx, **changes: Any) -> None:
    Path(app.doctreedir, "burr-cache.json").write_text(json.dumps(_load(app) | changes))


def _code() -> list[Path]:
    extensions = Path(__file__).parents[1].glob("*/*.py")
    return [*_LIBRARY.rglob("*.py"), *_LIBRARY.glob("data/*"), *extensions]


def once(target: Path, sources: Iterable[Path], write: Callable[[], None]) -> None:
    """Call ``write``, unless ``target`` was last made from the same sources by the same code."""
    stamp, now = target.with_suffix(".digest"), _digest(files=[*_code(), *sources])
    if not (target.exists() and stamp.exists() and stamp.read_text() == now):
        stamp.unlink(missing_ok=True)
        write()
        stamp.write_text(now)


def pages_to_run_again(app: Sphinx, env: BuildEnvironment, *_: Any) -> Iterable[str]:
    """All of them, if the library, an extension or a package has changed."""
    packages = sorted({(one.name, one.version) for one in distributions()})
    now, last = _digest(app.builder.name, packages, files=_code()), _load(app)
    again = last.get("unfinished", []) if last.get("code") == now else sorted(env.found_docs)
    _save(app, code=now, unfinished=again)
    return again


def note_unfinished(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Sphinx warns only of a page that it reads, so one must be read until a build is clean."""
    _save(app, unfinished=pages)


def pages_to_write_again(app: Sphinx, env: BuildEnvironment) -> Iterable[str]:
    """All of them, if something has changed that one page may show of another, or link to."""
    shared = [
        [(page, env.titles[page].astext(), env.metadata[page].get("burr_contents"))]
        + [list(env.metadata[page].get("myst_slugs", {}))]
        for page in sorted(env.titles)
    ]
    labels = sorted(env.domaindata["std"]["anonlabels"].items())
    folders = [Path(app.confdir, folder) for folder in app.config.html_static_path]
    files = [Path(app.srcdir, "_toc.yml"), *(path for one in folders for path in one.rglob("*"))]
    now, last = _digest(shared, labels, files=files), _load(app)
    _save(app, written=None, writing=now)
    return [] if last.get("written") == now else env.found_docs


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and not app._warncount:
        _save(app, unfinished=[], written=_load(app)["writing"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("env-get-outdated", pages_to_run_again)
    app.connect("env-before-read-docs", note_unfinished)
    app.connect("env-updated", pages_to_write_again)
    app.connect("build-finished", finish, priority=999)
    return {"parallel_read_safe": True}
