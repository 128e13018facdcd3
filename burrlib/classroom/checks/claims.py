"""What a page's prose says about its results, kept where nbval and the proofreader can see it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from IPython.display import display

from ..outputs.markup import UNSEEN, Device


def claims(said: Mapping[str, Any]) -> None:
    """Store numbers that the prose quotes, and the truth of what it says in words.

    Nothing is shown and nothing is raised, so a reader with other data meets no error. With the
    book's own settings, nbval holds each value, and the proofreader refuses a false one.
    """
    values = {name: _rounded(value) for name, value in said.items()}
    plain = "\n".join(f"{name}: {value}" for name, value in values.items())
    display(_Unseen("", "", plain, {"kind": "claims", "claims": values}))


class _Unseen(Device):
    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        forms = super()._repr_mimebundle_()
        return forms | {"text/html": UNSEEN}


def _rounded(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if np.ndim(value):
        return [_rounded(one) for one in value]
    return float(f"{float(value):.6g}") if np.isfinite(float(value)) else str(float(value))
