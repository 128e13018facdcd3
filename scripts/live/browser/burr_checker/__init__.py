"""Judges a reader's line of a derivation, in a worker that has Python and SymPy alone."""

import json
import sys
from functools import lru_cache
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any

# These two would import NumPy, SciPy and IPython, so they are entered without being run.
for _package in ("burrlib", "burrlib.classroom"):
    if _package not in sys.modules and (_spec := find_spec(_package)):
        sys.modules[_package] = module_from_spec(_spec)

_Problem = import_module("burrlib.classroom.board.problem").Problem
_Judge = import_module("burrlib.classroom.board.judge").Judge


@lru_cache(8)
def _judge(posed: str) -> Any:
    return _Judge(_Problem(**json.loads(posed)))


def call(request: str) -> str:
    what, posed, text = json.loads(request)
    judge = _judge(json.dumps(posed))
    return json.dumps({"preview": judge.preview, "judge": judge.reply}[what](text)._asdict())
