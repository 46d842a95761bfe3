import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

PEERS_PYTHON = Path(sys.prefix) / "peers/bin/python"


@dataclass(frozen=True)
class Measurement:
    work: str
    unit: str
    value: float
    target: float
    floor_name: str
    floor: float

    @property
    def holds(self) -> bool:
        return self.value < self.target

    def __str__(self) -> str:
        return (
            f"{'ok    ' if self.holds else 'MISSED'} {self.work}: {self.value:.3g} {self.unit}\n"
            f"       {self.value / self.target:.2f} of the target ({self.target:g} {self.unit}); "
            f"{self.value / self.floor:.3g} times {self.floor_name} ({self.floor:.3g} {self.unit})"
        )


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], runs: int) -> float:
    return statistics.median(seconds(work) for _ in range(runs))


def run_measured(command: Sequence[object], environment: Mapping[str, str] | None = None) -> tuple[str, float, float]:
    """A process's output, its seconds, and its peak resident megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), env=environment, stdout=subprocess.PIPE, text=True)
    assert process.stdout
    with process.stdout:
        output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args, output)
    return output, time.perf_counter() - start, usage.ru_maxrss / (10**6 if sys.platform == "darwin" else 10**6 / 1024)
