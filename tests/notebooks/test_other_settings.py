"""A reader changes a lesson's settings cell and runs all the cells again."""

import tomllib
from pathlib import Path

import pytest
from lessons import LESSONS, run, shown, with_settings
from nbclient.exceptions import CellExecutionError

from burrlib.classroom.outputs.markup import RECORD

pytestmark = pytest.mark.slow

OTHER = tomllib.loads(Path(__file__).with_name("other_settings.toml").read_text(encoding="utf-8"))


def checks(cells):
    return [text for text in shown(cells, "text/markdown") if text.startswith("| Quantity |")]


def exercises(cells):
    return [one for one in shown(cells, RECORD) if one["kind"] in ("exercise", "solution")]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_on_other_settings(name):
    stored = LESSONS[name].cells
    passes = [with_settings(name, settings) for settings in OTHER[name]]
    run([cell for cells in passes for cell in cells])  # in one kernel, as a reader would
    for settings, cells in zip(OTHER[name], passes, strict=True):
        warned = [o.text for cell in cells for o in cell.outputs if o.get("name") == "stderr"]
        assert warned == [], settings
        assert shown(cells, "text/plain") != shown(stored, "text/plain")
        assert len(checks(cells)) == len(checks(stored)), settings
        assert exercises(cells) == exercises(stored), settings


def test_data_that_earn_no_estimate_get_that_as_a_result():
    cells = with_settings("model-exposure", "stop = 0.1")
    run(cells)
    assert all("has no estimate" in table for table in checks(cells)) and checks(cells)


def test_the_checks_stay_in_force_on_other_settings():
    fault = """
sound = bl.SquaredError.bayes_rule
bl.SquaredError.bayes_rule = lambda *given: 1.001 * sound(*given)
"""
    cells = with_settings("records", OTHER["records"][0])
    cells[0].source += fault
    with pytest.raises(CellExecutionError, match="but burrlib gives"):
        run(cells)
