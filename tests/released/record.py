"""Record a release for test_released.py. Run it with that release first on PYTHONPATH."""

import inspect
import json
import pickle
import re
from pathlib import Path

import numpy as np

import burrlib as bl
from burrlib import classroom
from burrlib.classroom import stress_tables

HERE = Path(__file__).parent
ss, G = bl.stress_strength, bl.Gamma


def parameters(function):
    """Each parameter as ``name`` or ``name=default``; a keyword-only one starts with a dot."""
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "."}
    written = [
        marks.get(p.kind.name, "") + p.name + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]
    return [re.sub(" at 0x.*>", ">", text) for text in written]


def public_names():
    """Each public object, with the paths that reach it."""
    for module in (bl, ss, classroom, bl.datasets, stress_tables):
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        for name in getattr(module, "__all__", [n for n in own if n[0] != "_"]):
            value = getattr(module, name)
            homes = {module.__name__, getattr(value, "__module__", module.__name__)}
            yield value, sorted(f"{home}:{name}" for home in homes)
    yield bl.losses.SQUARED_ERROR, ["burrlib.losses:SQUARED_ERROR"]
    yield classroom.explorer.STATIC_FLAG, ["burrlib.classroom.explorer:STATIC_FLAG"]


def own_signature(value):
    """The parameters of a function or class that burrlib defines, and None for anything else."""
    maker = value.__init__ if inspect.isclass(value) else value
    written = inspect.isfunction(maker) or inspect.ismethod(maker) or hasattr(value, "_fields")
    return parameters(value) if written else None


def entries():
    for value, paths in public_names():
        yield from ((path, own_signature(value)) for path in paths)
        if inspect.isclass(value):
            ours = [kind for kind in value.__mro__ if kind.__module__.startswith("burrlib")]
            for name in sorted({n for kind in ours for n in vars(kind) if n[0] != "_"}):
                yield f"{paths[0]}.{name}", own_signature(getattr(value, name))


def objects():
    """Each object to pickle, and a use of it that gives numbers."""
    fans, fluid = bl.datasets.generator_fans(), bl.datasets.insulating_fluid()
    x, y = bl.Records([0.3, 0.8, 1.1, 1.9]), bl.Records([0.6, 1.4, 2.2, 5.0])
    batch = bl.Complete.simulate(bl.BurrXII(2, 1), 8, size=3, rng=1)
    for sample in (fans, fluid, x, batch, bl.datasets.progressive_fluid(), bl.Summary(3, 2)):
        yield sample, lambda s: bl.mle(s, 2, 5).interval()
    yield fans, lambda s: bl.mle(s, scale=None).log_likelihood
    yield bl.BurrXII(2, 3, 4), lambda law: law.sf(1)
    for fit in (bl.mle(fluid), bl.mle(fluid, 2), bl.mle(fans, scale=None)):
        yield fit, lambda fit: [fit.log_likelihood, *fit.interval("reliability", t=10)]
    yield bl.weibull_limit(fans), lambda limit: limit.log_likelihood
    for c in (2, G(1, 1)):
        post = bl.posterior(x, c, G(1, 1))
        yield post, lambda post: [post.reliability(1).estimate(), post.next_record().median()]
        yield post.hazard(1), lambda hazard: hazard.interval()
        yield ss.posterior(x, y, c), lambda post: post.R.interval()
    yield ss.mle(x, y), lambda fit: fit.interval()
    yield ss.unequal_mle(x, y), lambda fit: tuple(fit.interval(resamples=50, rng=1))
    yield ss.mcmc(x, y, 2, draws=10, rng=1), lambda run: run.R.estimate(bl.LogError())
    yield bl.umvue(x, 2), lambda best: best.reliability(1)
    yield bl.huber(fluid, 2), lambda line: line.k


if __name__ == "__main__":
    lines = ",\n".join(f"{json.dumps(path)}: {json.dumps(names)}" for path, names in entries())
    (HERE / "names.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
    # Each is used first, so that the pickle also holds whatever the object has cached.
    used = [(np.ravel(use(value)).tolist(), pickle.dumps(value)) for value, use in objects()]
    (HERE / "objects.pickle").write_bytes(pickle.dumps(used))
