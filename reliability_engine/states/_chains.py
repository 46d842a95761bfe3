"""Markov chains solved without a subtraction, so that the rarest state keeps its digits."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from reliability_engine._arrays import Flags, Floats, Integers

_BLOCK = 48


def visit_shares(chances: Floats) -> Floats:
    """The stationary vector of an irreducible chain, by Grassmann, Taksar and Heyman's elimination, in blocks."""
    size, work = len(chances), chances.copy()
    leaving = np.ones(size)
    for high in range(size, 1, -_BLOCK):
        low = max(high - _BLOCK, 1)
        for at in range(high - 1, low - 1, -1):
            leaving[at] = work[at, :at].sum()
            work[at, :at] /= leaving[at] or 1
            work[low:at, :at] += np.outer(work[low:at, at], work[at, :at])
            work[:low, low:at] += np.outer(work[:low, at], work[at, low:at])
        work[:low, :low] += work[:low, low:high] @ work[low:high, :low]
    shares = np.ones(size)
    for at in range(1, size):
        entering = shares[:at] @ work[:at, at]
        if entering > leaving[at]:  # the largest share is kept at 1, since their ratios can pass 1e308
            shares[:at] *= leaving[at] / entering
        else:
            shares[at] = entering / (leaving[at] or 1)
    return shares / shares.sum()


def reached_from(chances: Floats, start: int) -> Flags:
    reached = np.zeros(len(chances), dtype=bool)
    reached[breadth_first_order(csr_array(chances > 0), start, return_predecessors=False)] = True
    return reached


def closed_sets(chances: Floats, among: Flags) -> list[Integers]:
    """The sets of states that lead to one another and to no other."""
    _, labels = connected_components(csr_array(chances > 0), connection="strong")
    origins, ends = np.nonzero(chances)
    left = labels[origins[labels[origins] != labels[ends]]]
    return [np.flatnonzero(labels == label) for label in np.setdiff1d(labels[among], left)]


def passage(chances: Floats, start: int, within: Flags, ends: Sequence[Integers]) -> tuple[Floats, Floats]:
    """The shares of visits to each state `within`, and to each of the `ends`, if every end leads back to the start."""
    inner, size = np.flatnonzero(within), int(within.sum())
    looped = np.zeros((size + len(ends), size + len(ends)))
    looped[:size, :size] = chances[np.ix_(inner, inner)]
    for at, states in enumerate(ends, size):
        looped[:size, at] = chances[np.ix_(inner, states)].sum(axis=1)
    looped[size:, np.searchsorted(inner, start)] = 1
    shares = visit_shares(looped)
    return shares[:size], shares[size:]
