"""Settings in whole hours, whose powers overflow 32 bits, and 64 too."""

from lessons import LESSONS, assigned, is_settings

LIVES = [46_500, 52_000, 58_000, 61_000, 70_000, 77_000, 86_000, 98_000]
WHOLE = {
    "times": LIVES,
    "x_times": LIVES[::2],
    "y_times": LIVES[1::2],
    "scale": 1000,
    "known_c": 7,
    "age": 60_000,
    "ages": [60_000, 90_000],
    "stop": 80_000,
    "deadline": 50_000,
    "period": 20_000,
    "law": "bl.BurrXII(c=7, k=2, scale=60_000)",
    "trial_k": 1,
    "true_k": 2,
    "promise": 1,
    "threshold": 2,
    "factor": 100_000,
    "late_factor": 100_000,
    "loss_q": 3,
    "pumps": 3000,
    "years": 876_000,
    "meter": 2_500_000_000,
}
BY_LESSON = {
    "own-data-extrapolation": {"times": [*LIVES, *[99_000] * 9], "failed": [1] * 8 + [0] * 9}
    | {"near": 60_000, "far": 350_000, "tests": 20},
    "own-data-inspections": {"looks": LIVES, "trial_c": 7, "trial_scale": 90_000, "years": None},
}


def settings(name):
    """The lines to add to a lesson's settings cell."""
    names = assigned(next(filter(is_settings, LESSONS[name].cells)).source)
    values = WHOLE | BY_LESSON.get(name, {})
    chosen = {one: value for one, value in values.items() if one in names and value is not None}
    return "\n".join(f"{one} = {value}" for one, value in chosen.items())
