"""Time burrlib and a peer in the same run."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the report: what was measured, the result, and whether it meets its goal."""

    work: str
    against: str
    result: str
    goal: str
    met: bool


def best_time(work: Callable[[], object], repeats: int = 3, budget: float = 0.5) -> float:
    """The shortest of several runs, in seconds. Quick work repeats until the budget is spent."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def speedup(work: str, peer: str, ours: float, theirs: float, at_least: float) -> Row:
    """Report two times, in seconds, as a ratio."""
    ratio = theirs / ours
    result = f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.1f}×"
    return Row(work, peer, result, f"{at_least:,g}×", ratio >= at_least)
