"""What a page asks of the Python in its worker. Every argument and answer is JSON."""

import json
from typing import Any

from burrlib.classroom import Scheme
from burrlib.classroom.explorers import static
from burrlib.classroom.questions.formula import Formula

from . import outputs
from .history import History
from .shell import Shell

_shell = Shell.start()
_history = History(_shell.user_ns)


def run(depth: int, name: str, source: str) -> dict[str, Any]:
    """Run a cell on the names that the first ``depth`` cells left, as if no later one had run."""
    _history.rewind(depth, source)
    shown, failed = _shell.outputs_of(name, source)
    plain = [output["data"].get("text/plain", "") for output in shown]
    digest = _history.digest(source)
    return {"html": outputs.html(shown), "plain": plain, "failed": failed, "digest": digest}


def frame(name: str, place: int, choices: list[int | str]) -> dict[str, Any]:
    """One frame of a cell's explorer. A choice is the index of a value, or a scheme's text."""
    return static.one_frame(_shell.explorers[name][place], choices)


def scheme(text: str) -> dict[str, str]:
    """The sliders for a typed scheme."""
    try:
        removals = Scheme.read(text)
    except ValueError as error:
        return {"refusal": f"That cannot be used: {error}."}
    return {"sliders": static.scheme_sliders(removals)}


def mark(formula: str, typed: str) -> dict[str, str]:
    verdict = Formula(**json.loads(formula)).judge(typed)
    return {"verdict": verdict.kind, "html": verdict.html}


def call(request: str) -> str:
    name, *arguments = json.loads(request)
    return json.dumps({f.__name__: f for f in (run, frame, scheme, mark)}[name](*arguments))
