"""Spares for a mission with no resupply. Each item's demand is a Poisson count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr, pdtrc, pdtrik

from reliability_engine.planning._checks import require_amounts, require_chances
from reliability_engine.planning._choices import least_of

MAX_DEMAND = 1e6

# With more, the cheapest list's chance is all but the target, and the search for a surer one is slow.
_PRICES_THAT_TIE = 12


@dataclass(frozen=True)
class Stock:
    """`chance` is that of running out of nothing."""

    spares: tuple[int, ...]
    cost: float
    chance: float


def chance_of_enough(demand: float, spares: int) -> float:
    """`demand` is the mean number of failures: units × hours × rate."""
    require_amounts(demand=demand, spares=spares)
    return float(pdtr(spares, demand))


def spares_for(demand: float, target: float) -> int:
    """The fewest that are enough with that chance."""
    require_amounts(demand=demand)
    require_chances(target=target)
    if demand > MAX_DEMAND:
        raise ValueError(f"a demand may be at most {MAX_DEMAND:g}, not {demand:g}")
    spares = max(0, math.floor(np.nan_to_num(pdtrik(target, demand))) - 1)
    while pdtrc(spares, demand) > 1 - target:
        spares += 1
    return spares


def cheapest_stock(demands: Sequence[float], prices: Sequence[float], target: float) -> Stock:
    """The exact cheapest list whose chance of running out of nothing reaches the target.

    Of several at one cost it is the surest, if there are at most 12 different prices.
    """
    require_chances(target=target)
    allowed, lists = -math.log(target), []
    for demand, price in zip(demands, prices, strict=True):
        require_amounts(price=price)
        # No item can be allowed more than all of the risk, and a millionth of it is as good as none.
        spares = np.arange(spares_for(demand, target), spares_for(demand, 1 - max(1e-6 * (1 - target), 1e-15)) + 1)
        lists.append(np.column_stack([price * spares, -np.log1p(-pdtrc(spares, demand)), spares]))
    if not lists:
        return Stock((), 0.0, 1.0)
    _worth_trying(lists, allowed)

    def best(columns: list[int], limit: float) -> np.ndarray | None:
        chosen = least_of([own[:, columns] for own in lists], [limit])
        return None if chosen is None else np.array([own[at] for own, at in zip(lists, chosen, strict=True)])

    rows = best([0, 1], allowed)
    assert rows is not None
    cost = rows[:, 0].sum() * (1 + 1e-12)
    surest = best([1, 0], cost) if len(set(prices)) <= _PRICES_THAT_TIE else None
    if surest is not None and surest[:, 0].sum() <= cost and surest[:, 1].sum() < rows[:, 1].sum():
        rows = surest
    return Stock(tuple(map(int, rows[:, 2])), float(rows[:, 0].sum()), math.exp(-rows[:, 1].sum()))


def _worth_trying(lists: list[np.ndarray], allowed: float) -> None:
    """Drops, in place, each count that a Lagrangian bound shows to be dearer than a list already in hand."""
    table = np.full((len(lists), max(map(len, lists)), 2), 1e200)
    for row, own in zip(table, lists, strict=True):
        row[: len(own)] = own[:, :2]

    def sums(worth: float) -> np.ndarray:
        return table[np.arange(len(table)), np.argmin(table @ [1, worth], axis=1)].sum(axis=0)

    low, high = 1e-30, 1e40
    for _ in range(50):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if sums(middle)[1] <= allowed else (middle, high)
    gap = high * (allowed - sums(high)[1]) + 1e-9 * sums(high)[0]
    for at, own in enumerate(lists):
        values = own[:, :2] @ [1, high]
        lists[at] = own[values <= values.min() + gap]
