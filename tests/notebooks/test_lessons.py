"""Every lesson has the parts that docs/lessons.md asks for."""

import re
from collections import Counter

import lessons
import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

import burrlib as bl
from burrlib import classroom as cr
from burrlib.classroom.outputs.markup import RECORD

LESSONS = {name: notebook.cells for name, notebook in lessons.LESSONS.items()}
every_lesson = pytest.mark.parametrize("name", LESSONS)


def forms(cells):
    return [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]


def devices(cells, *kinds):
    return [form[RECORD] for form in forms(cells) if form.get(RECORD, {}).get("kind") in kinds]


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


@every_lesson
def test_a_lesson_has_settings_steps_and_a_prediction(name):
    cells = LESSONS[name]
    assert sum(tagged(cell, "parameters") for cell in cells) == 1
    assert devices(cells, "steps") and devices(cells, "predict")
    if any(cell.source.count("board.summary(") for cell in cells):
        assert devices(cells, "summary")


@every_lesson
def test_each_exercise_is_followed_by_a_solution_that_the_student_copy_drops(name):
    cells = [cell for cell in LESSONS[name] if not tagged(cell, "starter")]
    places = [place for place, cell in enumerate(cells) if devices([cell], "exercise")]
    assert len(places) >= 4
    assert [n for n, cell in enumerate(cells) if tagged(cell, "solution")] == [
        place + 1 for place in places
    ]
    assert [(one["kind"], one["number"]) for one in devices(cells, "exercise", "solution")] == [
        (kind, number) for number in range(1, len(places) + 1) for kind in ("exercise", "solution")
    ]


@every_lesson
def test_a_lesson_has_a_picture_and_every_figure_a_caption(name):
    plain = [form.get("text/plain", "") for form in forms(LESSONS[name])]
    after = [plain[n + 1] for n, text in enumerate(plain) if text.startswith("Figure: ")]
    assert after or any(text.startswith("Explorer: ") for text in plain)
    assert all(text.startswith("Caption: ") for text in after)


@every_lesson
def test_a_lesson_needs_no_paper(name):
    for cell in LESSONS[name]:
        assert not re.search(r"[Ee]quation \(\d|Table \d", cell.source)


def test_no_two_answers_share_a_name_in_the_readers_browser():
    names = Counter(
        one["name"] for cells in LESSONS.values() for one in devices(cells, "predict", "exercise")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_every_call_in_a_summary_runs():
    records, prior = bl.Records([0.5, 1.2, 3]), bl.Gamma(1, 1)
    names = {"bl": bl, "cr": cr, "law": bl.BurrXII(3, 2), "loss": bl.Linex(1), "prior": prior}
    names |= {
        "sample": records,
        "records": records,
        "post": bl.posterior(records, 2, prior, scale=1),
    }
    names |= {"a": 1, "c": 2, "j": 2, "p": 0.3, "q": 1, "r": 1, "t": 2, "x": 2, "level": 0.9}
    names |= {"m": 5, "k": 2, "scale": 1, "rule": lambda sample: bl.mle(sample, 2, scale=1).k}
    own = {"toolkit": {"special": special, "law": stats.gamma(2), "A": 2, "q": 1}}
    own["e-bayes"] = own["e-bayes-linex"] = {"p": 1, "U": 4}
    own["e-bayes-outliers"] = {"sample": bl.Complete([0.5, 1.2, 3]), "tau": 0.2}
    own["own-data-inspections"] = {"low": [0, 1], "high": [1, 2], "counts": [3, 2]}
    own["own-data-inspections"] |= {"times": [2, 3], "failed": [1, 0], "entry": [0, 1]}
    own["planning"] = {"removals": [2, 0, 1], "n": 8}
    fluid = bl.datasets.progressive_fluid()
    own["planning-prediction"] = {"sample": fluid, "post": bl.posterior(fluid, 2, scale=1)}
    own["planning-prediction"] |= {"stage": 8, "n": 5}
    own["planning-counts"] = own["planning-pivot"] = own["planning-prediction"]
    x, y, ss = records, bl.Records([0.4, 0.9, 2]), bl.stress_strength
    pair = {"ss": ss, "x": x, "y": y, "x_law": names["law"], "y_law": bl.BurrXII(3, 1)}
    pair |= {
        "priors": (prior, prior),
        "c_prior": prior,
        "post": ss.posterior(x, y, 2, scale=1),
        "r": 0.3,
    }
    own |= {name: pair for name in LESSONS if name.startswith("stress-")}
    calls = [
        (name, result["call"])
        for name, cells in LESSONS.items()
        for summary in devices(cells, "summary")
        for result in summary["results"]
        if result["call"]
    ]
    assert len(calls) >= 20
    for name, call in calls:
        exec(call, names | own.get(name, {}))


def test_the_examples_for_authors_run(root):
    guide = "".join(path.read_text(encoding="utf-8") for path in (root / "docs").glob("*.md"))
    examples = re.findall(r"(?s)```python\n(.*?)```", guide)
    assert len(examples) >= 4
    for example in examples:
        exec(example, {"bl": bl, "cr": cr, "np": np, "sp": sp, "Loss": bl.Loss})
