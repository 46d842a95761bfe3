import os
import platform
import sys

from benchmarks import demo, plant

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
measurements = [*plant.measure(), *demo.measure()]
print(*measurements, sep="\n")
sys.exit(not all(measurement.holds for measurement in measurements))
