"""Runs one notebook under Otter, and never lets it stop the marking of the others."""

import contextlib
import multiprocessing
import os
import tempfile
from importlib.metadata import version
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import nbformat
import psutil
from nbformat.v4 import new_code_cell, new_notebook
from otter import generate
from otter.api import grade_submission

import burrlib

from . import checks
from .homework import KERNEL

_PACKAGES = "numpy scipy sympy pandas matplotlib ipywidgets markdown-it-py mdit-py-plugins"
_TEST = """\
from math import inf

from homework_checks import Derivation, Function, Numbers
from otter.test_files import test_case

OK_FORMAT = False
name = {name!r}


@test_case(points={check.marks}, hidden=True)
def answer(env):
    {check!r}(env)
"""
_GO_HOME = "__import__('os').chdir(_dh[0])"  # Otter's tests are in the folder where it began.
_LONGEST = 600


class Outcome(NamedTuple):
    """For each question that was tried, what is wrong or ""; and what went wrong in the run."""

    faults: dict[str, str]
    troubles: list[str]


def write_autograder(path: Path, questions: dict[str, checks.Check], portable: bool) -> None:
    """Otter's zip for one student's set. A portable one carries burrlib, for a container."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, check in questions.items():
            Path(scratch, f"{name}.py").write_text(_TEST.format(name=name, check=check), "ascii")
        pins = Path(scratch, "requirements.txt")
        pins.write_text("".join(f"{name}=={version(name)}\n" for name in _PACKAGES.split()))
        generate.main(
            tests_dir=scratch,
            output_path=str(path),
            requirements=str(pins),
            no_config=True,
            no_environment=True,
        )
    with ZipFile(path, "a") as archive:
        archive.write(checks.__file__, "files/homework_checks.py")
        library = Path(burrlib.__file__).parent
        for file in library.rglob("*") if portable else ():
            if file.is_file() and file.suffix != ".pyc":
                archive.write(file, f"files/burrlib/{file.relative_to(library).as_posix()}")


def run(
    code: list[str], questions: dict[str, checks.Check], seconds: int, container: bool
) -> Outcome:
    """Only the code is taken from a notebook: its metadata could name another kernel or tests."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        notebook, autograder = Path(scratch, "homework.ipynb"), Path(scratch, "autograder.zip")
        cells = [new_code_cell(source, metadata={"place": i}) for i, source in enumerate(code, 1)]
        cells.append(new_code_cell(_GO_HOME))
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": KERNEL}), notebook)
        write_autograder(autograder, questions, portable=container)
        return (_in_container if container else _in_process)(notebook, autograder, seconds)


def _in_container(notebook: Path, autograder: Path, seconds: int) -> Outcome:
    from otter.grade.containers import launch_containers
    from otter.run import AutograderConfig

    try:
        (results,) = launch_containers(
            str(autograder),
            [str(notebook)],
            num_containers=1,
            base_image="ubuntu:22.04",
            tag="burr-xii",
            config=AutograderConfig(),
            timeout=seconds,
            network=False,
        )
    except Exception as error:  # Otter returns a notebook's faults, so this is no student's.
        raise ValueError(f"Otter could not start a container; is Docker running? {error}") from None
    return _outcome(results)


def _in_process(notebook: Path, autograder: Path, seconds: int) -> Outcome:
    """Otter has no time limit outside a container, so it runs in a process that we can end."""
    context: Any = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    context.set_forkserver_preload([__name__])
    ours, theirs = context.Pipe(duplex=False)
    worker = context.Process(target=_work, args=(notebook, autograder, theirs))
    worker.start()
    theirs.close()
    try:
        ours.recv()  # The clock starts when the worker is ready.
        if ours.poll(seconds):
            return ours.recv()
        return Outcome({}, [f"It timed out: it was still running after {seconds} seconds."])
    except EOFError:
        return Outcome({}, ["It ended the process that was marking it."])
    finally:
        _end(worker.pid)
        worker.join()
        ours.close()


def _work(notebook: Path, autograder: Path, pipe: Connection) -> None:
    tempfile.tempdir = str(notebook.parent)  # A killed worker cannot clear up after itself.
    silence = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(silence, stream)
    pipe.send("ready")
    try:
        pipe.send(_outcome(grade_submission(str(notebook), str(autograder), quiet=True)))
    except Exception as error:
        pipe.send(Outcome({}, [_unfinished(error)]))


def _end(pid: int) -> None:
    """The kernel has a process group of its own, so each descendant is ended by name."""
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        for process in [*worker.children(recursive=True), worker]:
            with contextlib.suppress(psutil.Error):
                process.kill()


def _outcome(results: Any) -> Outcome:
    troubles = [
        f"Code cell {cell.metadata.place} raised {output.ename}: {output.evalue}"[:_LONGEST]
        for cell in (results.notebook.cells if results.notebook else [])
        for output in cell.get("outputs", [])
        if output.output_type == "error" and "place" in cell.metadata
    ]
    if results.has_catastrophic_failure():
        troubles.append(_unfinished(results.catastrophic_error))
    faults = {
        # Otter quotes the test's line first, and the student should see only the check's words.
        name: "" if test.passed_all else test.test_case_results[0].message.split("\n", 3)[-1]
        for name, test in results.results.items()
    }
    told = {name: text.removeprefix("AssertionError: ")[:_LONGEST] for name, text in faults.items()}
    return Outcome(told, troubles)


def _unfinished(error: Exception) -> str:
    return f"It did not run to its end ({type(error).__name__}: {error})."[:_LONGEST]
