import os
import platform
import sys
from importlib import import_module

BENCHMARKS = ("plant", "plant_peers", "fault_trees", "demo", "importing", "weibull", "decisions", "scale")

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
missed = False
for name in sys.argv[1:] or BENCHMARKS:
    for measurement in import_module(f"benchmarks.{name}").measure():
        print(measurement, flush=True)
        missed |= not measurement.holds
sys.exit(missed)
