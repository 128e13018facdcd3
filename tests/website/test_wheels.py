"""Fetching Pyodide's wheels, from a folder and from a server on loopback."""

import hashlib
import os
import subprocess
import sys
import threading

import pytest

from scripts.live import wheels
from scripts.live.server import server

WHEEL = wheels.Wheel("numpy-1-py3-none-any.whl", hashlib.sha256(b"official").hexdigest())


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a mirror").mkdir()
    (tmp_path / "a mirror" / WHEEL.name).write_bytes(b"official")
    return tmp_path / "a mirror"


@pytest.fixture
def address(folder):
    with server(folder) as listening:
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{listening.server_port}"
        listening.shutdown()


@pytest.fixture(params=["folder", "address"])
def source(request):
    return str(request.getfixturevalue(request.param))


def test_a_sound_file_is_taken(source, tmp_path):
    assert wheels.fetch(WHEEL, source, tmp_path / "cache").read_bytes() == b"official"


@pytest.mark.parametrize("content", [None, b"offici", b"<p>Sign in.</p>"])
def test_a_missing_or_altered_file_is_refused_with_the_setting(source, folder, tmp_path, content):
    (folder / WHEEL.name).unlink()
    if content:
        (folder / WHEEL.name).write_bytes(content)
    problem = "official SHA-256" if content else "Cannot get"
    with pytest.raises(wheels.BadSource, match=f"(?s){problem}.*PYODIDE="):
        wheels.fetch(WHEEL, source, tmp_path / "cache")
    assert not (tmp_path / "cache").exists()


def test_a_download_is_kept_and_a_damaged_copy_is_fetched_again(address, folder, tmp_path):
    wheels.fetch(WHEEL, address, tmp_path / "cache").write_bytes(b"damaged")
    wheels.fetch(WHEEL, address, tmp_path / "cache")
    (folder / WHEEL.name).unlink()
    assert wheels.fetch(WHEEL, address, tmp_path / "cache").read_bytes() == b"official"


@pytest.mark.slow
def test_the_command_fails_in_plain_words(root, address, tmp_path):
    if not wheels.PYODIDE.exists():
        pytest.skip("it needs the lock file that `make live` installs")
    run = subprocess.run(
        [sys.executable, "-m", "scripts.live", "build", "--runtime", tmp_path / "python"],
        cwd=root,
        env=os.environ | {"PYODIDE": address},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1 and "404" in run.stderr and "PYODIDE=" in run.stderr
    assert "Traceback" not in run.stderr
