"""The parts of a model that share nothing with the rest, and rewriting a fault tree so that it has more of them."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace

from reliability_engine.systems._model import Block, Item, members_first, members_of


def _visits(top: Item) -> tuple[dict[Item, tuple[int, int]], dict[Item, tuple[int, int]]]:
    """When a depth-first walk enters and leaves each item, and first and last visits it or any below."""
    entered: dict[Item, int] = {}
    left: dict[Item, int] = {}
    last: dict[Item, int] = {}
    waiting, clock = [(top, False)], 0
    while waiting:
        item, leaving = waiting.pop()
        last[item] = clock = clock + 1
        if leaving:
            left[item] = clock
        elif item not in entered:
            entered[item] = clock
            waiting += [(item, True), *((member, False) for member in members_of(item))]
    spans: dict[Item, tuple[int, int]] = {}
    for item in left:
        below = [(entered[item], last[item]), *(spans[member] for member in members_of(item))]
        spans[item] = min(first for first, _ in below), max(final for _, final in below)
    return {item: (entered[item], left[item]) for item in left}, spans


def modules_within(top: Item) -> set[Item]:
    """The blocks whose members are reached only through them (Dutuit and Rauzy 1996)."""
    own, spans = _visits(top)
    return {
        item
        for item, (entered, left) in own.items()
        if members_of(item)
        and all(entered < spans[member][0] and spans[member][1] < left for member in members_of(item))
    }


def _joins(item: Item) -> str | None:
    """`all` or `any`, for a gate that needs that many of its members."""
    if isinstance(item, Block) and item.kind in ("series", "at_least") and item.members:
        return (
            "all"
            if item.kind == "series" or item.at_least == len(item.members)
            else "any"
            if item.at_least == 1
            else None
        )
    return None


def _gate(like: Block, joins: str, members: Collection[Item]) -> Block:
    return replace(like, kind="series" if joins == "all" else "at_least", at_least=1, members=tuple(members))


def simplified(top: Item, kept: Collection[Item]) -> dict[Item, Item]:
    """A fault tree with like gates joined, and items that always stand together under a gate of their own.

    Returns what has become of `top` and of each item that is `kept`.
    """
    order = members_first(top)
    uses = Counter(member for item in order for member in members_of(item))
    new: dict[Item, Item] = {}
    for item in order:
        members: list[Item] = []
        for member in members_of(item):
            joined = _joins(item) and _joins(item) == _joins(new[member]) and uses[member] == 1 and member not in kept
            members += members_of(new[member]) if joined else [new[member]]
        if not isinstance(item, Block):
            new[item] = item
        elif joins := _joins(item):
            new[item] = _gate(item, joins, dict.fromkeys(members))
        else:
            new[item] = replace(item, members=tuple(members))
    grouped = _grouped(new[top])
    return {item: grouped[new[item]] for item in (top, *kept)}


def _grouped(top: Item) -> dict[Item, Item]:
    order, modules = members_first(top), modules_within(top)
    users: dict[Item, list[Item]] = defaultdict(list)
    for item in order:
        for member in members_of(item):
            users[member].append(item)
    together: dict[tuple[Item, ...], list[Item]] = defaultdict(list)
    for item, own in users.items():
        if (item in modules or not members_of(item)) and {_joins(user) for user in own} in ({"all"}, {"any"}):
            together[tuple(own)].append(item)
    new: dict[Item, Item] = {}
    groups: dict[tuple[Item, ...], Item] = {}
    for item in order:
        members = []
        for member in members_of(item):
            key = tuple(users[member])
            if isinstance(item, Block) and len(group := together.get(key, [])) > 1 and member in group:
                groups[key] = groups.get(key) or _gate(item, _joins(item) or "", [new[it] for it in group])
                members += [groups[key]] * (groups[key] not in members)
            else:
                members.append(new[member])
        if isinstance(item, Block):
            new[item] = (
                _gate(item, joins, members) if (joins := _joins(item)) else replace(item, members=tuple(members))
            )
        else:
            new[item] = item
    return new
