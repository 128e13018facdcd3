"""The last cell of a student's notebook, which writes their answers into its own output.

The function's source is copied into that cell, and runs with any release of burrlib. So it imports
for itself, and calls only ``Formula.read``. ``submission.py`` reads what it writes.
"""

import hashlib
import inspect
import pprint
import re
from typing import Any

MARKER = "homework record v1 "
HEADING = "# Run this cell last. It records your answers; leave its code as it is."


def record_answers(names: "Any", student: "Any", sets: "Any") -> None:
    import copy
    import datetime
    import hashlib
    import json
    import re

    import numpy as np
    import sympy as sp
    from IPython import display, get_ipython

    from burrlib.classroom import Formula

    def number(given: "Any") -> "Any":
        try:
            (value,) = np.ravel(np.asarray(given, dtype=float))
            return repr(float(value))
        except (TypeError, ValueError, OverflowError):
            return {"fault": f"is of type {type(given).__name__}, and should be one number"}

    def result(function: "Any", arguments: "Any") -> "Any":
        try:
            given = function(*copy.deepcopy(arguments))
        except (Exception, SystemExit) as error:
            return {"fault": f"raised {type(error).__name__}: {error}"[:300]}
        return {"fault": "returns nothing"} if given is None else number(given)

    def formula(given: "Any", letters: str, when: str, points: "Any") -> "Any":
        reader, values = Formula("", "1", letters=letters, when=when), []
        given = given[0] if isinstance(given, list) and len(given) == 1 else given
        try:
            if not isinstance(given, str | sp.Expr | int | float):
                raise ValueError(f"it is of type {type(given).__name__}")
            given = reader.read(given if isinstance(given, str) else sp.S(given))
            closed = not given.has(sp.Integral, sp.Sum, sp.Derivative, sp.Limit)
            for point in points if closed else ():
                at = zip(letters.split(), point, strict=True)
                exact = {sp.Symbol(n, positive=True): sp.Float(str(x), 60) for n, x in at}
                value = sp.N(given.xreplace(exact), 30)
                values.append(str(value) if value.is_Float or value.is_Integer else "nan")
        except Exception as error:
            return {"fault": f"cannot be read as a formula: {error}"[:300]}
        return {"shown": str(given)[:300], "closed": closed, "values": values}

    homework = max(sets, key=lambda one: sum(name in names for name in sets[one]))
    answers, missing = {}, []
    for name, (question, *how) in sets[homework].items():
        given = names.get(name, ...)
        if given is ...:
            entry: Any = {"fault": "has no value"}
        elif len(how) == 3:
            entry = formula(given, *how)
        else:
            entry = {"values": [result(given, call) for call in how[0]] if how else [number(given)]}
        answers[name], parts = entry, [entry, *entry.get("values", [])]
        faults = [part["fault"] for part in parts if isinstance(part, dict) and "fault" in part]
        faults += ["is not yet a closed form"] * (entry.get("closed") is False)
        if faults:
            missing.append(name)
            print(f"Question {question}: {name} {faults[0]}.")
        else:
            shown = entry.get("shown") or ", ".join(f"{float(x):.6g}" for x in entry["values"])
            print(f"Question {question}: {name} {'gives' if len(how) == 1 else 'is'} {shown}")
    print(f"\nStill missing: {', '.join(missing)}." if missing else "\nEvery answer is recorded.")
    print("This does not say that they are right. Write your answer in words, and then save.")
    # What has been run, so that marking can tell if a cell was changed afterwards.
    cells = get_ipython().history_manager.input_hist_raw if get_ipython() else []
    bare = (re.sub(r"#.*|[\s'\",]", "", cell).encode(errors="replace") for cell in cells)
    ran = sorted({hashlib.sha256(text).hexdigest()[:8] for text in bare})
    time = datetime.datetime.now(datetime.UTC).isoformat()
    record = {"set": homework, "student": student, "time": time, "ran": ran, "answers": answers}
    forms = {
        "text/html": "<i>Keep this output.</i>",
        "text/plain": "homework record v1 " + json.dumps(record),
    }
    display.display(forms, raw=True)


def fingerprint(cell: str) -> str:
    """As the record lists a cell that was run: blind to comments, and to what a formatter does."""
    bare = re.sub(r"#.*|[\s'\",]", "", cell).encode(errors="replace")
    return hashlib.sha256(bare).hexdigest()[:8]


def recording_cell(student: str | None, sets: dict[str, dict[str, Any]]) -> str:
    """``sets`` gives, for each answer's name, its question's number and where to try it."""
    asked = pprint.pformat(sets, width=100, compact=True, sort_dicts=False)
    return (
        f"{HEADING}\n{inspect.getsource(record_answers)}\n\n"
        f"to_record = {asked}\n"
        "# It gets globals of its own, so that no name of yours can get in its way.\n"
        "isolated = record_answers.__class__(record_answers.__code__, {})\n"
        f"isolated(globals(), {student!r}, to_record)"
    )
