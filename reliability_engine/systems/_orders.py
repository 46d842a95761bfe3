"""Orders in which to walk a model. The walk numbers the variables, which makes a diagram tiny or vast."""

from collections import Counter
from collections.abc import Callable, Sequence

from reliability_engine.systems._model import Block, Item, members_of

Order = Callable[[Block], Sequence[Item]]

_MOST_ITEMS, _MOST_MEMBERS = 10_000, 40
"""Past these, `_nearest_first` would take long. It is left out, or it orders a block's members once."""


def _sizes(items: list[Item]) -> dict[Item, int]:
    size: dict[Item, int] = {}
    for item in items:
        size[item] = sum(size[member] for member in members_of(item)) or 1
    return size


def largest_first(items: list[Item]) -> Order:
    """Here and below, `items` has members before their blocks, and so the top last."""
    size = _sizes(items)
    return lambda block: sorted(block.members, key=lambda item: -size[item])


def likely_orders(items: list[Item]) -> list[Order]:
    """The likeliest to do well first."""
    size, uses = _sizes(items), Counter(member for item in items for member in members_of(item))
    orders: list[Order] = [
        largest_first(items),
        lambda block: sorted(block.members, key=lambda item: (size[item], -uses[item])),
        lambda block: sorted(block.members, key=lambda item: (-uses[item], -size[item])),
        lambda block: sorted(block.members, key=size.__getitem__)[::-1],
        lambda block: block.members,
    ]
    widths: dict[Order, float] = {order: _width(items, order) for order in orders}
    if len(items) <= _MOST_ITEMS:
        # It mostly does better than its width foretells, so it yields only to a clearly narrower one.
        nearest = _nearest_first(items, size)
        widths[nearest] = 0.75 * _width(items, nearest)
    return sorted(widths, key=widths.__getitem__)


def _nearest_first(items: list[Item], size: dict[Item, int]) -> Order:
    """Next comes the member with the least share of components that the walk has not yet met."""
    below: dict[Item, int] = {}
    for at, item in enumerate(items):
        below[item] = 0 if members_of(item) else 1 << at
        for member in members_of(item):
            below[item] |= below[member]
    counts, met = {item: bits.bit_count() for item, bits in below.items()}, 0

    def distance(item: Item) -> tuple[float, int]:
        return 1 - (below[item] & met).bit_count() / counts[item], size[item]

    chosen: dict[Item, list[Item]] = {items[-1]: []}
    waiting = [(items[-1], sorted(members_of(items[-1]), key=distance)[::-1])]
    while waiting:
        block, left = waiting[-1]
        if not left:
            met |= below[waiting.pop()[0]]
            continue
        if len(left) <= _MOST_MEMBERS:
            left.sort(key=distance, reverse=True)
        chosen[block].append(member := left.pop())
        if member not in chosen:
            chosen[member] = []
            waiting.append((member, sorted(members_of(member), key=distance)[::-1]))
    return chosen.__getitem__


def _width(items: list[Item], order: Order) -> int:
    """The blocks that know some of their members' states but not all, summed over the walk's steps."""
    known_at: dict[Item, int] = {}
    seen, waiting = set(), [items[-1]]
    while waiting:
        if (item := waiting.pop()) not in seen:
            seen.add(item)
            if isinstance(item, Block) and item.members:
                waiting += reversed(order(item))
            else:
                known_at[item] = len(known_at)
    width = 0
    for item in items:
        if steps := [known_at[member] for member in members_of(item)]:
            known_at[item] = max(steps)
            width += known_at[item] - min(steps)
    return width
