"""Under Pyodide: does a little of all that lessons do, then compiles each module that it took.

Compiling is half of the wait for a first result. The rest stays as source, which is smaller.
burrlib keeps both, since students read it.
"""

import py_compile
import sys
from pathlib import Path

LESSON = r"""
import matplotlib.pyplot as plt
import sympy as sp
from scipy import integrate, optimize, special, stats

import burrlib as bl
from burrlib import classroom as cr

k = sp.Symbol("k", positive=True)
sp.simplify(sp.integrate(k**k.func("A", positive=True) * sp.exp(-k), (k, 0, sp.oo)))
sp.lambdify(k, sp.limit(sp.log(1 + k) / k, k, 0) + sp.solve(k**2 - 2)[0])
cr.use_style()
plt.loglog([1, 2], [1, 2], label="$k$")
cr.show("A line.", "It is *straight*.")
bl.read(bl.datasets.path("generator_fans"))
"""

sys.dont_write_bytecode = True
burr_kernel = __import__("burr_kernel")
if (result := burr_kernel.run(0, "warm-up", LESSON))["failed"]:
    raise RuntimeError(result["plain"])
__import__("burr_checker")

for name, module in sorted(sys.modules.items()):
    known_as = getattr(module, "__dict__", {}).get("__file__") or ""
    _, in_stdlib, inside = known_as.partition(".zip/")
    source = Path("/stdlib", inside) if in_stdlib else Path(known_as)
    if source.suffix == ".py" and source.exists():
        keeps_source = name.startswith("burrlib")
        py_compile.compile(
            str(source),
            cfile=None if keeps_source else f"{source}c",
            dfile=known_as,
            doraise=True,
            optimize=2 if name.startswith("pandas") else 0,  # No lesson needs pandas' own help.
            invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH,
        )
        if not keeps_source:
            source.unlink()
