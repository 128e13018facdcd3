"""A program written against commit 0c1166e keeps working. See released/record.py for the data."""

import dataclasses
import json
import pickle
from importlib import import_module

import nbclient
import nbformat
import numpy as np
import pytest
from environments import ROOT, run
from released.record import HERE, objects, parameters

pytestmark = pytest.mark.filterwarnings("ignore::burrlib.ScaleWarning")
NAMES = json.loads((HERE / "names.json").read_text(encoding="utf-8"))
PICKLES = pickle.loads((HERE / "objects.pickle").read_bytes())


def find(path):
    module, names = path.split(":")
    value = import_module(module)
    for name in names.split("."):
        # A field with no default is an attribute of the instances alone.
        if dataclasses.is_dataclass(value) and not hasattr(value, name):
            return value.__dataclass_fields__[name]
        value = getattr(value, name)
    return value


def broken_calls(old, new):
    """The parameters that an old call would miss, misplace, or leave at another default."""
    positional = [p for p in old if p[0] not in ".*"]
    moved = [p for i, p in enumerate(positional) if not {p} & accepted(new[i : i + 1])]
    named = accepted(new) | accepted(f".{p}" for p in new)
    lost = [p for p in old if p not in named]
    demanded = [p for p in new if "=" not in p and p[0] != "*" and p not in old]
    return moved + lost + demanded


def accepted(new):
    """A parameter that has gained a default still takes the old calls."""
    return {form for p in new for form in (p, p.partition("=")[0])}


@pytest.mark.parametrize("path", NAMES)
def test_a_released_name_takes_its_old_calls(path):
    value = find(path)
    if NAMES[path] is not None:
        assert not broken_calls(NAMES[path], parameters(value))


@pytest.mark.parametrize(
    "new", [["a", "b=2"], ["b=1", "a"], ["a", "x=0", "b=1"], ["a", ".b=1"], ["a", "b=1", ".x"], []]
)
def test_the_comparison_sees_each_kind_of_break(new):
    assert broken_calls(["a", "b=1"], new)
    assert not broken_calls(["a", "b=1"], ["a=0", "b=1", "x=0"])


@pytest.fixture(scope="module")
def uses():
    return [use for _, use in objects()]


@pytest.mark.parametrize("index", range(len(PICKLES)))
def test_an_old_pickle_gives_its_old_numbers(index, uses):
    numbers, stored = PICKLES[index]
    value = pickle.loads(stored)
    assert np.ravel(uses[index](value)) == pytest.approx(numbers, rel=1e-6)


RELEASE = "0c1166e"
NOTEBOOKS = """e-bayes losses mlinex model own-data progressive records stress-evidence
    stress-known stress-unknown welcome which-estimator"""


@pytest.mark.slow
@pytest.mark.parametrize("name", NOTEBOOKS.split())
def test_a_released_notebook_runs_and_passes_its_own_assertions(name, tmp_path):
    shown = run("git", ["show", f"{RELEASE}:book/{name}.ipynb"], ROOT)
    assert shown.returncode == 0, "this needs a clone with the whole history"
    notebook = nbformat.reads(shown.stdout, as_version=4)
    assert any("assert " in cell.source for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
