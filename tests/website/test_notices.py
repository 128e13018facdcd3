"""Whatever the site carries of other people's work, it carries their licence too."""

import json
import re
from fnmatch import fnmatch
from importlib.metadata import distribution

import pytest

from burrlib.classroom.outputs.markup import ASSETS
from scripts.live import SOURCES, packages, wheels
from scripts.website import notices

TEXT = notices.NOTICES.read_text(encoding="utf-8")


def of(path, patterns):
    return any(fnmatch(f"/{path.as_posix()}", f"*/{pattern}") for pattern in patterns.split())


@pytest.mark.parametrize("name", notices.FROM_PYPI)
def test_the_licence_of_each_pinned_package_is_there(name):
    notice = notices.of_python_package(distribution(name))
    assert "Copyright" in notice.text
    assert f"\n{notice.name}\n" in TEXT and notice.text in TEXT, "run `make notices`"


@pytest.mark.slow
def test_each_script_style_and_font_is_ours_or_has_a_notice(root, site):
    ours = [path.name for path in (*ASSETS.iterdir(), *root.glob("scripts/*/static/*"))]
    ours += ["searchindex.js", "contents.js", "passages.js"]  # The book's own words, as data.
    known = " ".join([*ours, *notices.FROM_PYPI.values(), *notices.FROM_NPM.values(), "python/*"])
    kinds = {".js", ".mjs", ".css", ".woff", ".woff2", ".ttf"}
    carried = [path.relative_to(site) for path in site.rglob("*") if path.suffix in kinds]
    assert len(carried) > 50 and [path for path in carried if not of(path, known)] == []
    for folder in ("_static", "slides/files"):
        assert (site / folder / "third-party.txt").read_text(encoding="utf-8") == TEXT


@pytest.mark.slow
@pytest.mark.parametrize("bundle", notices.FROM_NPM)
def test_a_bundle_is_of_the_version_whose_licence_we_show(site, bundle):
    name, _, version = bundle.split()[0].rpartition("@")
    scripts = [path for path in site.rglob("*.js") if of(path, notices.FROM_NPM[bundle])]
    assert any(version in path.read_text(encoding="utf-8") for path in scripts)
    assert f"\n{name} {version}\n" in TEXT, "run `make notices`"


@pytest.mark.slow
def test_the_pages_python_has_a_licence_for_each_of_its_packages(site, live):
    text = (site / "_static" / "python" / "third-party.txt").read_text(encoding="utf-8")
    listed = {name.lower().replace("_", "-") for name in re.findall(r"(?m)^(\S+) \d\S*$", text)}
    editor = json.loads((SOURCES / "package.json").read_text(encoding="utf-8"))["dependencies"]
    compiled = [wheel.name.partition("-")[0] for wheel in wheels.needed()]
    assert {*packages.PURE, *compiled, *editor} - listed == {"esbuild"}  # It only bundles.
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in text
