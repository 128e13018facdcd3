"""What a student does with a homework notebook, without the cost of a kernel."""

import contextlib
import csv
import io
from functools import cache
from types import SimpleNamespace
from unittest import mock

import nbformat

from course.homework import Homework

SECRET = "heron"


def run(notebook):
    """Run all the cells as Jupyter would, going on past an error, and store their outputs."""
    names, history = {}, []
    shell = SimpleNamespace(history_manager=SimpleNamespace(input_hist_raw=history))
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        history.append(cell.source)
        with (
            mock.patch("IPython.get_ipython", return_value=shell),
            mock.patch("IPython.display.display") as display,
            contextlib.redirect_stdout(io.StringIO()) as printed,
            contextlib.suppress(Exception),
        ):
            exec(cell.source, names)
        cell.execution_count = len(history)
        cell.outputs = [nbformat.v4.new_output("stream", text=printed.getvalue())]
        for call in display.call_args_list:
            cell.outputs.append(nbformat.v4.new_output("display_data", call.args[0]))
    return notebook


def edited(notebook, old, new):
    (cell,) = [cell for cell in notebook.cells if old in cell.source]
    cell.source = cell.source.replace(old, new)
    return notebook


@cache
def _worked(student, name, edits):
    notebook = Homework(name, student, SECRET).notebook(key=True)
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith("Rubric")]
    for old, new in edits:
        edited(notebook, old, new)
    return nbformat.writes(run(notebook))


def worked(student, *edits, name="records"):
    """The key, with each (old, new) edit made, and then run."""
    return nbformat.reads(_worked(student, name, edits), as_version=4)


def save(path, notebook):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(notebook if isinstance(notebook, str) else nbformat.writes(notebook), "utf-8")


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def marks(path, name="records"):
    """Each student's four marks, as in "2332"."""
    return {id: "".join(row[f"{name}.{i}"] for i in "1234") for id, row in table(path).items()}


def fill_in(path, given, **dialect):
    """Write marks for the words, by ID, as an instructor's spreadsheet would."""
    rows = table(path)
    for id, columns in given.items():
        rows[id] |= columns if isinstance(columns, dict) else {"mark": columns}
    header = list(dict.fromkeys(name for row in rows.values() for name in row))
    with open(path, "w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, header, **dialect)
        writer.writeheader()
        writer.writerows(rows.values())
