"""Lets a cell run again on the names that it first met.

Lessons reuse names, and draw from seeded generators. In a notebook, a cell that is run out of order
then gives a wrong number with no warning. Here it does not.
"""

import copy
import hashlib
import pickle
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

_DATA = re.compile(r"builtins|numpy|pandas|burrlib(?!\.classroom)")


class History:
    def __init__(self, names: dict[str, Any]) -> None:
        self._names = names
        self._before: dict[str, Any] = {}
        self._undoing: list[list[Callable[[], Any]]] = []

    def rewind(self, depth: int, source: str) -> None:
        """Undo all but the first ``depth`` cells, and note how to undo the next."""
        while len(self._undoing) > depth:
            for undo in self._undoing.pop():
                undo()
        self._before = dict(self._names)
        self._undoing.append(list(self._ways_back(set(re.findall(r"\w+", source)))))

    def digest(self, source: str) -> str:
        """Of the data that the last cell left. It differs between runs if they drew at random."""
        digest = hashlib.sha256()
        for name in sorted(self._names.keys() & re.findall(r"\w+", source)):
            value = self._names[name]
            changed = value is not self._before.get(name) or type(value) in (list, dict, np.ndarray)
            if changed and _DATA.match(str(type(value).__module__)):  # SymPy may make it None.
                with suppress(Exception):  # Such as a module, or a list of lambdas.
                    digest.update(pickle.dumps(value))
        return digest.hexdigest()

    def _ways_back(self, mentioned: set[str]) -> Iterator[Callable[[], Any]]:
        """A change inside any other object, or deep inside one of these, is not undone."""
        yield partial(_refill, self._names, self._before)
        for name, value in self._names.items():
            if isinstance(value, np.random.Generator):
                yield partial(setattr, value.bit_generator, "state", value.bit_generator.state)
            elif type(value) in (list, dict, set):
                yield partial(_refill, value, copy.copy(value))
            elif isinstance(value, np.ndarray) and value.flags.writeable and name in mentioned:
                yield partial(_refill_array, value, value.copy())


def _refill(container: Any, contents: Any) -> None:
    container.clear()
    (container.extend if isinstance(container, list) else container.update)(contents)


def _refill_array(array: np.ndarray, contents: np.ndarray) -> None:
    if array.flags.writeable and array.shape == contents.shape:
        array[...] = contents
