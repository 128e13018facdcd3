"""A question as one opaque string, for the student's copy of a lesson.

It needs no name from the notebook, so nothing that a student types can break it. It keeps an
answer out of plain view, and is no secret: anyone can decode it.
"""

import json
import zlib
from base64 import b64decode, b64encode
from typing import Any

from IPython.display import display

from ..lesson import restore_builtins
from ..outputs.markup import RECORD, with_assets
from .exercises import KEYS, Key
from .formula import Formula


def seal(output: dict[str, Any], formula: dict[str, Any] | None) -> str:
    """``output`` is what a prediction or an exercise stored, and ``formula`` its fields."""
    return b64encode(zlib.compress(json.dumps([output, formula]).encode())).decode()


def show_question(sealed: str) -> None:
    """Show the question again, and let ``mark`` know it."""
    output, formula = json.loads(zlib.decompress(b64decode(sealed)))
    if (record := output[RECORD])["kind"] == "exercise":
        restore_builtins()
        answer, *slips = record["values"] or [None]
        _, *replies = record["prose"]  # The hint comes first, and the formula's replies last.
        wrong = dict(zip(slips, replies, strict=False))
        in_letters = Formula(**formula) if formula else None
        KEYS[record["name"]] = Key(answer, wrong, record["units"], in_letters)
    display(output | {"text/html": with_assets(output["text/html"])}, raw=True)
