"""A limit on the time that evaluating a model may take."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from reliability_engine.systems._errors import ModelError

_limit: ContextVar[tuple[float, float]] = ContextVar("limit", default=(math.inf, math.inf))


class TimeLimitError(ModelError):
    pass


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Within this, an evaluation that outlasts the time raises `TimeLimitError` at its next step."""
    token = _limit.set(min(_limit.get(), (time.monotonic() + seconds, seconds)))
    try:
        yield
    finally:
        _limit.reset(token)


def check_time(needed: float = 0) -> None:
    """`needed` is what a step that cannot be interrupted may take."""
    deadline, seconds = _limit.get()
    if time.monotonic() + needed > deadline:
        raise TimeLimitError(
            f"This model takes more than the {seconds:g} seconds allowed. Evaluate a part of it, or simplify it: "
            "shared components and long chains of standbys cost most."
        )


def seconds_left() -> float:
    return max(_limit.get()[0] - time.monotonic(), 0)
