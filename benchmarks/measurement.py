import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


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
            f"{self.value / self.floor:.2f} times {self.floor_name} ({self.floor:.3g} {self.unit})"
        )


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], runs: int) -> float:
    return statistics.median(seconds(work) for _ in range(runs))
