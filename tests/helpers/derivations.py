"""Each numbered derivation of the book, as a problem, by its page and number."""

from lessons import NOTEBOOKS, shown

from burrlib.classroom.board.problem import Problem
from burrlib.classroom.outputs.markup import RECORD

PROBLEMS = {
    f"{page} {box['number']}": Problem(record["notation"], record["steps"], box["when"])
    for page, notebook in NOTEBOOKS.items()
    for record in shown(notebook.cells, RECORD)
    if record["kind"] == "steps" and (box := record["result"])["backing"] != "quoted"
}
OFFERED = {name: problem for name, problem in PROBLEMS.items() if problem.is_fair}
