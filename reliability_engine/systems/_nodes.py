"""oxidd's diagrams as arrays, on which a whole layer is worked at once."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from reliability_engine._arrays import Integers

# oxidd otherwise reserves 1 GB of stack for each manager.
os.environ.setdefault("OXIDD_STACK_SIZE", str(64 * 2**20))

FALSE, TRUE = 0, 1
"""The two ends. In a diagram of sets, no set and the empty set."""


@dataclass(frozen=True, eq=False)
class Nodes:
    variable: Integers
    """−1 for the two ends."""
    high: Integers
    low: Integers
    roots: Integers

    @classmethod
    def of(cls, roots: Sequence[Any]) -> "Nodes":
        """By way of a DDDMP file, which is many times faster than asking for each node."""
        handle, name = tempfile.mkstemp()
        os.close(handle)
        try:
            roots[0].manager.export_dddmp(name, roots, ascii=True)
            head, _, body = Path(name).read_bytes().partition(b".nodes\n")
        finally:
            Path(name).unlink()
        header = {key: values for key, *values in map(bytes.split, head.splitlines())}
        ends = body[:40]
        for letter, code in ((b"F", b"-1"), (b"E", b"-1"), (b"T", b"-2"), (b"B", b"-2")):
            ends = ends.replace(letter, code)
        number, level, high, low = (
            np.fromstring((ends + body[40:]).removesuffix(b".end\n"), np.int64, sep=" ").reshape(-1, 4).T
        )
        inner, places = level >= 0, np.zeros(len(number) + 1, dtype=np.int64)
        places[number] = np.where(inner, np.cumsum(inner) + 1, -level - 1)
        variable = np.append([-1, -1], np.array(header[b".ids"], dtype=np.int64)[level[inner]])
        branches = (np.append([FALSE, TRUE], places[branch[inner]]) for branch in (high, low))
        return cls(variable, next(branches), next(branches), places[np.array(header[b".rootids"], dtype=np.int64)])

    def layers(self) -> dict[int, Integers]:
        """Each variable's nodes, from the top of the diagram down."""
        order = np.argsort(self.variable, kind="stable")[2:]
        variables, starts = np.unique(self.variable[order], return_index=True)
        bounds = [*starts.tolist(), len(order)]
        return {variable: order[bounds[at] : bounds[at + 1]] for at, variable in enumerate(variables.tolist())}
