"""Choosing one option from each of several lists, as an integer programme."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from reliability_engine._arrays import Floats, Integers
from reliability_engine.systems._budget import check_time, seconds_left

# The solver's tolerances are absolute, about 1e-6, so each row is brought to this size.
_SCALE = 1e4


def least_of(options: Sequence[Floats], limits: Sequence[float]) -> Integers | None:
    """Each list is shaped (option, 1 + limit). The least sum of column 0, with each other's sum within its limit."""
    floors = [own.min(axis=0) for own in options]
    extras = np.concatenate([own - floor for own, floor in zip(options, floors, strict=True)])
    room, sizes = np.asarray(limits) - np.sum(floors, axis=0)[1:], [len(own) for own in options]
    if (room < 0).any():
        return None
    lists = csr_array((np.ones(len(extras)), (np.repeat(np.arange(len(sizes)), sizes), np.arange(len(extras)))))
    allowed = (extras[:, 1:] <= room).all(axis=1)
    extras[~allowed] = 0
    rows = extras[:, 1:].T * (_SCALE / np.where(room > 0, room, 1))[:, None]
    scale = _SCALE / (extras[:, 0].max() or 1)
    for _ in range(3):
        found = milp(
            extras[:, 0] * scale,
            integrality=np.ones(len(extras)),
            bounds=(0, allowed),
            constraints=[LinearConstraint(lists, 1, 1), LinearConstraint(rows, ub=_SCALE)],
            options={"mip_rel_gap": 0, "time_limit": seconds_left()},
        )
        if found.status == 1:
            check_time(np.inf)
        if found.x is None:
            return None
        if not 0 < (least := extras[found.x > 0.5, 0].sum()) * scale < 1:
            break
        allowed &= extras[:, 0] <= least  # the answer is lost in the tolerance, so it is sought again at its own size
        extras[~allowed, 0], scale = 0, _SCALE / least
    return np.flatnonzero(found.x > 0.5) - np.cumsum([0, *sizes[:-1]])
