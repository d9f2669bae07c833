"""Print the table of every benchmark, or of the modules named."""

import importlib
import pkgutil
import sys

import benchmarks

names = sys.argv[1:] or [m.name for m in pkgutil.iter_modules(benchmarks.__path__) if not m.name.startswith("_")]
print("| work | target | measured | met |\n|---|---|---|---|", flush=True)
for name in names:
    for row in importlib.import_module(f"benchmarks.{name}").rows():
        verdict = {True: "yes", False: "**no**", None: "not measured"}[row.met]
        print(f"| {row.work} | {row.target} | {row.measured} | {verdict} |", flush=True)
