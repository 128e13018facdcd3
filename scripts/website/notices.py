"""Gather the licences of other people's scripts, styles and fonts that the site carries.

`make notices` runs this, with npm and a network, and rewrites book/_static/third-party.txt.
"""

import json
import re
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distribution
from pathlib import Path
from typing import NamedTuple

NOTICES = Path(__file__).resolve().parents[2] / "book" / "_static" / "third-party.txt"

FROM_PYPI = {
    "Sphinx": "basic.css doctools.js documentation_options.js language_data.js searchtools.js "
    "sphinx_highlight.js",
    "sphinx-book-theme": "sphinx-book-theme.*",
    "pydata-sphinx-theme": "pydata-sphinx-theme.* theme.css",
    "sphinx-copybutton": "copybutton*",
    "sphinx-togglebutton": "togglebutton.*",
    "sphinx-design": "sphinx-design.* design-tabs.js",
    "sphinx-thebe": "sphinx-thebe.*",
    "myst-nb": "mystnb.*",
    "Pygments": "pygments.css",
}
"""Each package, and its files in the site."""

FROM_NPM = {
    "mathjax@3.2.2 speech-rule-engine@4.0.6 mhchemparser@4 mj-context-menu@0.6": "mathjax/**",
    "vega@6.2.0 vega-lite@6.4.1 vega-embed@7.0.2 lodash.debounce@4": "vega.js",
    "bootstrap@5.3.3 @popperjs/core@2": "bootstrap.js",
    "@fortawesome/fontawesome-free@6.5.2": "fontawesome.js fa-*",
    "clipboard@2.0.8": "clipboard.min.js",
    "reveal.js@5.2.0 marked@4": "reveal.* notes.js",
}
"""These come inside Python packages that leave out their licences. The first is the main one."""

_PREFACE = """\
This site and its slides carry scripts, styles and fonts by other people. Their licences follow,
with those of the packages that they depend on. A site with Python inside it has a second file
like this one, python/third-party.txt."""
_LICENCE_FILE = re.compile(r"(?i)^(licen[cs]e|copying|notice)")


class Notice(NamedTuple):
    name: str
    text: str


def _texts(paths: Iterable[Path]) -> str:
    texts = (path.read_text(encoding="utf-8", errors="replace").strip() for path in sorted(paths))
    return "\n\n".join(dict.fromkeys(texts))


def of_python_package(package: Distribution) -> Notice:
    paths = [Path(file.locate()) for file in package.files or () if _LICENCE_FILE.match(file.name)]
    return Notice(f"{package.name} {package.version}", _texts(paths))


def of_unpacked_wheels(site_packages: Path) -> Iterator[Notice]:
    """A folder of packages that have lost their lists of files."""
    for top in sorted(site_packages.iterdir()):
        paths = [path for path in top.rglob("*") if _LICENCE_FILE.match(path.name)]
        if text := _texts(filter(Path.is_file, paths)):
            yield Notice(top.name.removesuffix(".dist-info").replace("-", " "), text)


def of_npm_package(folder: Path) -> Notice:
    about = json.loads((folder / "package.json").read_text(encoding="utf-8"))
    text = _texts(path for path in folder.iterdir() if _LICENCE_FILE.match(path.name))
    if not text:
        source = about["repository"]
        source = source if isinstance(source, str) else source["url"].removeprefix("git+")
        text = f"Licence: {about['license']}. Its package has no licence file.\nSource: {source}"
    return Notice(f"{about['name']} {about['version']}", text)


def write(target: Path, preface: str, notices: Iterable[Notice]) -> None:
    """Packages with the same words share one copy of them."""
    names = defaultdict(list)
    for notice in sorted(set(notices)):
        names[notice.text].append(notice.name)
    rule = "=" * 79
    parts = ["\n".join([rule, *listed, rule, "", text]) for text, listed in names.items()]
    target.write_text("\n\n".join([preface, *parts]) + "\n", encoding="utf-8", newline="\n")


def gather() -> Iterator[Notice]:
    yield from (of_python_package(distribution(name)) for name in FROM_PYPI)
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--prefix", scratch, "--ignore-scripts", "--legacy-peer-deps", "--no-audit"]
        subprocess.run(["npm", "install", *options, *" ".join(FROM_NPM).split()], check=True)
        lock = json.loads(Path(scratch, "package-lock.json").read_text(encoding="utf-8"))
        yield from (of_npm_package(Path(scratch, folder)) for folder in lock["packages"] if folder)


if __name__ == "__main__":
    write(NOTICES, _PREFACE, gather())
