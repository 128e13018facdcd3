"""Import paths of earlier releases, kept alive for the programs and pickles that use them."""

import sys
from importlib import import_module
from types import ModuleType

MOVED = {
    "bayes": ["bayes.posteriors"],
    "designs": ["designs.named"],
    "duration": ["designs.duration"],
    "hyperpriors": ["bayes.hyperpriors"],
    "mixture": [],
    "mixture.marginal": ["bayes.marginal"],
    "mixture.quantity": ["bayes.mixture"],
    "mixture.targets": ["bayes.mixed_targets"],
    "outliers": ["designs.outliers"],
    "quadrature_risk": ["risk.exact"],
    "quantities": ["bayes.quantities"],
    "risk": ["risk.simulated"],
    "robust": ["fitting.robust"],
    "samples": ["designs.samples", "designs.needs"],
    "schemes": ["designs.schemes"],
    "stress_strength.share": ["stress_strength.ratio"],
    "targets": ["bayes.conjugate", "bayes.records"],
    "unbiased": ["fitting.unbiased"],
}
"""Each old module, and those that now hold its names."""

RENAMED = {
    "results": {"settle": "value_or_missing"},
    "stress_strength.share": {"Share": "GammaRatio", "MixedShare": "MixedRatio"},
}


def keep_old_paths() -> None:
    """Give each old module its names, and make the module if it is gone."""
    for old, homes in MOVED.items():
        path = f"burrlib.{old}"
        module = sys.modules.setdefault(path, ModuleType(path))
        parent, _, leaf = path.rpartition(".")
        setattr(sys.modules[parent], leaf, module)
        for home in homes:
            for name, value in vars(import_module(f"burrlib.{home}")).items():
                if not name.startswith("_"):
                    vars(module).setdefault(name, value)
    for old, names in RENAMED.items():
        known = vars(sys.modules[f"burrlib.{old}"])
        known.update({before: known[now] for before, now in names.items()})
