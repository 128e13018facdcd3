"""No reader needs a compiler: every pin has a wheel wherever the README says that it works."""

import re
import sys

import pytest
import yaml
from environments import ROOT, run

from scripts.install import PYTHONS

PLATFORMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
]


def resolve(pins, python, platform):
    command = ["-m", "uv", "pip", "compile", pins, "--no-config", "--only-binary=:all:"]
    command += ["--python-version", python, "--python-platform", platform, "--no-annotate"]
    return run(sys.executable, command, pins.parent, MACOSX_DEPLOYMENT_TARGET="12.0")


def test_the_readme_and_the_workflow_name_the_pythons_that_the_installer_takes():
    assert f"Python {PYTHONS[0]} to {PYTHONS[-1]}" in (ROOT / "README.md").read_text("utf-8")
    workflow = yaml.safe_load((ROOT / ".github/workflows/tests.yml").read_text("utf-8"))
    assert workflow["jobs"]["test"]["strategy"]["matrix"]["python"] == [PYTHONS[0], PYTHONS[-1]]


@pytest.mark.slow
@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("python", PYTHONS)
def test_every_pin_has_a_wheel_and_needs_nothing_unpinned(python, platform):
    pins = ROOT / "requirements.txt"
    resolved = resolve(pins, python, platform)
    assert resolved.returncode == 0, resolved.stderr
    needed = set(re.findall(r"(?m)^\S+==\S+", resolved.stdout))
    assert len(needed) > 100 and needed <= set(pins.read_text("utf-8").split())


@pytest.mark.slow
def test_a_pin_that_is_older_than_a_python_is_seen(tmp_path):
    (tmp_path / "pins.txt").write_text("numpy==2.4.6", "utf-8")
    assert "no usable wheels" in resolve(tmp_path / "pins.txt", "3.15", PLATFORMS[0]).stderr
