"""Run every benchmark, or those named, and print a Markdown table."""

import importlib
import pkgutil
import sys

import benchmarks

available = [
    module.name
    for module in pkgutil.iter_modules(benchmarks.__path__)
    if module.name not in ("__main__", "timing")
]
if unknown := set(sys.argv[1:]) - set(available):
    sys.exit(f"no benchmark is called {', '.join(sorted(unknown))}; choose from {available}")

print("| Work | Against | Result | Goal |\n|---|---|---|---|")
for name in sys.argv[1:] or available:
    for row in importlib.import_module(f"benchmarks.{name}").run():
        goal = row.goal if row.met else f"{row.goal}, missed"
        print(f"| {row.work} | {row.against} | {row.result} | {goal} |", flush=True)
