"""Turn what a user passes into validated numbers, or say what is wrong with it."""

import math
from collections.abc import Iterator, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import Array, Floats, as_floats

Seed: TypeAlias = int | np.random.Generator | None
MAX_UNITS = 10**12
MAX_VALUES = 10_000_000
"""The most values that a call may make, so that it and what follows it fit in 2 GB."""
MAX_STEPS = 500_000_000
"""The most steps that a call may take, which is hours."""
_NUMBER = Real | Decimal | np.bool_


def frozen(values: Any) -> Any:
    """Return a read-only view of an array."""
    view = np.asarray(values).view()
    view.flags.writeable = False
    return view


def require(name: str, values: Array, valid: NDArray[np.bool_], rule: str) -> None:
    """Raise a ``ValueError`` that names the first entry of ``values`` to break ``rule``."""
    if valid.all():
        return
    index = tuple(int(i) for i in np.argwhere(~valid)[0])
    where = f"{name}[{', '.join(map(str, index))}]" if index else name
    raise ValueError(f"{where} is {values[index]:.12g}, but {name} must {rule}")


def numbers(name: str, values: Any, *, booleans: bool = False) -> Array:
    """Copy ``values`` into a float array. Text, dates and missing entries are refused."""
    if isinstance(values, Mapping | Set):
        raise ValueError(f"{name} is a {type(values).__name__}; pass a list of numbers")
    if isinstance(values, Iterator):
        values = list(values)
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal length; pass a flat list") from None
    if array.dtype.kind in "OUS":
        array = np.asarray(values, dtype=object)
        odd = [i for i, entry in enumerate(array.flat) if not isinstance(entry, _NUMBER)]
        if odd:
            # One unreadable entry turns a file's whole column into text, so name that one.
            position = next((i for i in odd if not _reads_as_number(array.flat[i])), odd[0])
            where, entry = f"{name}[{position}]" if array.ndim else name, array.flat[position]
            raise ValueError(f"{where} is {entry!r}, which is not a number; convert it first")
    elif array.dtype.kind not in ("biuf" if booleans else "iuf"):
        raise ValueError(f"{name} holds {array.dtype} values; convert them to real numbers")
    try:
        return array.astype(float)
    except OverflowError:
        raise ValueError(
            f"{name} is too large: a float's limit is 1.8e308; use a larger unit"
        ) from None


def _reads_as_number(entry: Any) -> bool:
    try:
        float(entry)
    except (TypeError, ValueError):
        return False
    return True


def vector(name: str, values: Any, *, booleans: bool = False) -> Array:
    """Return one non-empty column of numbers."""
    array = numbers(name, values, booleans=booleans)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim == 0:
        raise ValueError(f"{name} is the single number {array:g}; pass a list such as [{array:g}]")
    if array.ndim > 1:
        raise ValueError(f"{name} is a table of shape {array.shape}; pass one column of it")
    if array.size == 0:
        raise ValueError(f"{name} is empty; it needs at least one value")
    return array


def one_each(name: str, values: Any, rows: Array, *, booleans: bool = False) -> Array:
    """Return a column with a value for each of ``rows``."""
    array = vector(name, [values] if isinstance(values, Real) else values, booleans=booleans)
    if array.size != rows.size:
        raise ValueError(
            f"{name} has length {array.size} and the times have length {rows.size}; "
            "give one value for each time"
        )
    return array


def unit_counts(counts: Any, rows: Array, *, signed: bool = False) -> Array:
    """Return how many units each row stands for."""
    if counts is None:
        return np.ones(rows.size)
    array = one_each("counts", counts, rows)
    whole = (array == np.floor(array)) & ((array >= 0) | signed)
    require("counts", array, whole, "be whole numbers" + ("" if signed else ", zero or more"))
    require("counts", array, abs(array) <= MAX_UNITS, f"be at most {MAX_UNITS:,}")
    if not np.any(array > 0):
        raise ValueError("counts holds no unit; at least one count must be above 0")
    return array


def entry_ages(entry: Any, times: Array, name: str) -> Array:
    """Return the age at which each row came under observation."""
    if entry is None:
        return np.zeros(times.size)
    entry = np.full(times.size, entry) if isinstance(entry, Real) else entry
    ages = np.asarray(non_negative("entry", one_each("entry", entry, times)))
    require(name, times, times >= ages, "be no less than the entry of the same row")
    return ages


def _is_plain(value: Any) -> bool:
    """Whether this is one finite number, which needs no array to check it."""
    return (isinstance(value, float) or type(value) is int) and abs(value) < 1e308


def positive(name: str, values: Any) -> Floats:
    """Return one or many positive, finite numbers."""
    if _is_plain(values) and values > 0:
        return float(values)
    if name == "scale" and (values is None or hasattr(values, "low")):
        raise ValueError(
            f"scale is {values}, but this method needs it known; fit and mle can estimate it, "
            "and posterior takes a prior for it"
        )
    array = numbers(name, values)
    rule = "be positive and finite"
    if array.ndim and np.isnan(array).any():
        rule += f"; to leave out the missing values, index by ~np.isnan({name})"
    require(name, array, (array > 0) & (array < np.inf), rule)
    return as_floats(array)


def non_negative(name: str, values: Any) -> Floats:
    """Return one or many finite numbers that are zero or more."""
    if _is_plain(values) and values >= 0:
        return float(values)
    array = numbers(name, values)
    require(name, array, (array >= 0) & (array < np.inf), "be finite and not negative")
    return as_floats(array)


def real(name: str, value: Any) -> float:
    """Return one finite number."""
    if _is_plain(value):
        return float(value)
    array = numbers(name, value)
    if array.ndim:
        raise ValueError(f"{name} has shape {array.shape}, but it must be a single number")
    require(name, array, np.isfinite(array), "be finite")
    return float(array)


def one_positive(name: str, value: Any) -> float:
    """Return one positive, finite number."""
    return real(name, positive(name, value))


def count(name: str, value: Any, minimum: int = 1, limit: float = MAX_VALUES) -> int:
    """Return a whole number; 3.0 is a fine 3. Raise the limit if it sizes no array or loop."""
    number = real(name, value)
    if number != int(number) or number < minimum:
        raise ValueError(f"{name} is {number:g}, but it must be a whole number, {minimum} or more")
    if number > limit:
        raise ValueError(f"{name} is {number:.12g}, and the limit is {limit:,}; ask for less")
    return int(number)


def work(name: str, *lengths: int, limit: float = MAX_VALUES) -> None:
    """Refuse counts whose product, which ``name`` spells out, is too large to hold or to run."""
    count(name, math.prod(lengths), 0, limit)


def probabilities(name: str, values: Any) -> Array:
    """Return numbers in [0, 1]."""
    array = numbers(name, values)
    require(name, array, (array >= 0) & (array <= 1), "lie between 0 and 1")
    return array


def level(value: Any) -> float:
    """Return the level of an interval."""
    number = real("level", value)
    if not 0 < number < 1:
        raise ValueError(f"level is {number:g}, but it must lie between 0 and 1; write 95% as 0.95")
    return number


def generator(rng: Seed) -> np.random.Generator:
    """Return a source of random numbers."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng is {rng!r}; pass a whole number, 0 or more, or a Generator"
        ) from None


def paired(name: str, values: Any, batch: Any) -> Any:
    """Refuse values that cannot be matched with the replications of a batch."""
    given, size = np.shape(values)[-1:], np.shape(batch)[-1:]
    if given not in ((), (1,)) and size not in ((), (1,), given):
        raise ValueError(
            f"{name} has {given[0]} values and the batch has {size[0]} replications; pass one "
            f"value, one for each replication, or the column {name}[:, None] for all pairs"
        )
    return values


def fixed_failures(purpose: str, instead: str, *samples: Any) -> None:
    """Refuse a sample whose design does not set the number of failures in advance."""
    for sample in samples:
        if not sample.fixed_failures:
            raise ValueError(
                f"{purpose} needs a design that fixes m, and in this {type(sample).__name__} "
                f"sample the number of failures may be random; use {instead}"
            )


def choice(name: str, value: Any, options: tuple[Any, ...]) -> None:
    """Refuse a value that is not among ``options``."""
    if value not in options:
        raise ValueError(f"{name} is {value!r}; choose one of {', '.join(map(repr, options))}")


def instance(name: str, value: Any, kind: type, example: str) -> None:
    """Refuse a value that is not of ``kind``, and show one that is."""
    if not isinstance(value, kind):
        given = f"the class {value.__name__}" if isinstance(value, type) else type(value).__name__
        raise ValueError(f"{name} must be a {kind.__name__}, such as {example}; got {given}")
