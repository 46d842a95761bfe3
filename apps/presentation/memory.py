"""What a process keeps in order not to work it out again."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memory:
    """A key is a subject and then its version. It keeps one version each of the subjects asked about last."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._kept: OrderedDict[Hashable, tuple[Hashable, threading.Lock, list[Any]]] = OrderedDict()

    def get(self, key: tuple[Hashable, ...], compute: Callable[[], T]) -> T:
        """Threads that ask at the same moment wait for one answer."""
        subject, version = key[0], key[1:]
        with self._lock:
            if subject not in self._kept or self._kept[subject][0] != version:
                self._kept[subject] = version, threading.Lock(), []
            self._kept.move_to_end(subject)
            _, lock, value = self._kept[subject]
            if len(self._kept) > self._most:
                self._kept.popitem(last=False)
        with lock:
            if not value:
                value.append(compute())
        return value[0]
