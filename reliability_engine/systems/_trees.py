"""A fault tree with a chance for each event: its gates' probabilities, its cut sets, and what matters in it."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from reliability_engine._arrays import Floats
from reliability_engine._estimates import finite
from reliability_engine._names import did_you_mean
from reliability_engine.systems._cut_sets import CutSets
from reliability_engine.systems._diagram import FAILED, WORKS, Diagram
from reliability_engine.systems._errors import UnknownNameError
from reliability_engine.systems._logic import WHOLE_STANDBY
from reliability_engine.systems._model import FULL, Block, Item, is_coherent, items_within, members_of
from reliability_engine.systems._structure import Structure


@dataclass(frozen=True)
class TreeNode:
    name: str
    label: str
    kind: str
    """`event`, or the gate: `or`, `and`, `at_least`, `not`, `xor`, or `true` or `false` for a constant."""
    needed: int | None
    """For `at_least`, how many of its inputs must occur."""
    probability: float | None
    repeated: bool
    """Whether it also stands elsewhere. Only its place nearest the top has `inputs`."""
    more: bool
    """Whether it has inputs that are not given here."""
    inputs: tuple["TreeNode", ...]


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True)
class Importance:
    """With Q the chance of the loss, and Q₁ and Q₀ that chance with the event certain and impossible."""

    event: str
    probability: float | None
    birnbaum: float | None
    """Q₁ − Q₀."""
    criticality: float | None
    """(Q − Q₀) ÷ Q: the share of the risk that would go with the event."""
    fussell_vesely: float | None
    """The chance that a minimal cut set with the event has occurred, over Q. `None` where the sets are too many."""
    achievement_worth: float | None
    """Q₁ ÷ Q."""
    reduction_worth: float | None
    """Q ÷ Q₀. `None` where it is unknown or unbounded."""
    reduction_unbounded: bool


@dataclass(frozen=True)
class WeakestLinks:
    probability: float | None
    """Of the loss: within the mission, or with repair, at any moment."""
    cut_set_count: int | None
    """`None` for a tree with negation, which has no cut sets."""
    cut_sets: tuple[CutSet, ...]
    """The likeliest."""
    single_points: tuple[str, ...]
    """The events that are a cut set alone, but for a standby block, which has a spare."""
    irrelevant: tuple[str, ...]
    """The components that cannot matter."""
    importance: tuple[Importance, ...]
    """The most critical first."""


def gate_of(item: Item) -> tuple[str, int | None]:
    """How the failures of a block's members make its own."""
    if not isinstance(item, Block):
        return "event", None
    if item.kind in ("not", "xor"):
        return item.kind, None
    fatal = 1 if item.kind == "series" else len(item.members) - item.at_least + 1
    if not item.members:
        return "false" if item.kind == "series" else "true", None
    return ("or", None) if fatal == 1 else ("and", None) if fatal == len(item.members) else ("at_least", fatal)


class Tree:
    def __init__(self, top: Item, structure: Structure | None = None) -> None:
        self.top, self._structure = top, structure

    @cached_property
    def diagram(self) -> tuple[Diagram, list[Item]]:
        """With the event behind each of its questions."""
        diagram, asked = (self._structure or Structure(self.top, gates=())).diagram([(self.top, FULL)])
        return diagram, [event for ((event, _),) in asked]

    @cached_property
    def cut_sets(self) -> CutSets | None:
        return CutSets(self.diagram[0]) if is_coherent(self.top) else None

    def shown(self, chance: Callable[[Item], Floats], gate: str | None, most: int) -> TreeNode:
        """From the top or a gate down, breadth first, as far as about `most` nodes reach."""
        named = {item.name: item for item in items_within(self.top)}
        if gate is not None and gate not in named:
            raise UnknownNameError(f"This tree has no gate '{gate}'.{did_you_mean(gate, named)}", "gate")
        start = named[gate] if gate else self.top
        first_user: dict[Item, Item | None] = {start: None}
        opened, waiting, places = set(), deque([start]), 1
        while waiting and places < most:
            opened.add(item := waiting.popleft())
            places += len(members_of(item))
            for member in members_of(item):
                if member not in first_user:
                    first_user[member] = item
                    waiting.append(member)
        diagram, asked = Structure(start, gates=list(first_user)).diagram([(item, FULL) for item in first_user])
        failed = diagram.chances([[chance(event)[:2, None]] for ((event, _),) in asked], (2, 1))[FAILED, :, 0]
        probability, uses = dict(zip(first_user, failed.tolist(), strict=True)), dict.fromkeys(named.values(), 0)
        for member in (member for item in named.values() for member in members_of(item)):
            uses[member] = uses.get(member, 0) + 1

        def node(item: Item, user: Item | None) -> TreeNode:
            here = item in opened and first_user[item] is user
            opened.difference_update([item] * here)
            inputs = tuple(node(member, item) for member in members_of(item)) if here else ()
            more = bool(members_of(item)) and not here
            return TreeNode(
                item.name,
                item.label,
                *gate_of(item),
                finite(min(probability[item], 1)),
                uses.get(item, 0) > 1,
                more,
                inputs,
            )

        return node(start, None)

    def weakest_links(self, chance: Callable[[Item], Floats], irrelevant: tuple[str, ...], most: int) -> WeakestLinks:
        (diagram, events), sets = self.diagram, self.cut_sets
        chances = np.array([chance(event)[:2] for event in events]).reshape(-1, 2)
        whole = float(diagram.chances(chances[:, None, :, None], (2, 1))[FAILED, 0, 0])  # type: ignore[arg-type]
        listed = [
            CutSet(tuple(sorted(events[at].name for at in found)), finite(float(chances[found, FAILED].prod())))
            for found in islice(sets.likeliest(chances[:, FAILED]) if sets else (), most)
        ]
        singles = sorted(
            sets.singles() if sets else (), key=lambda at: (-np.nan_to_num(chances[at, FAILED]), events[at].name)
        )
        return WeakestLinks(
            finite(min(whole, 1)),
            sets.count() if sets else None,
            tuple(listed),
            tuple(events[at].name for at in singles if events[at].label != WHOLE_STANDBY),
            irrelevant,
            () if math.isnan(whole) else self._importance(chances, whole),
        )

    def _importance(self, chances: Floats, whole: float) -> tuple[Importance, ...]:
        diagram, events = self.diagram
        birnbaum = diagram.sensitivities(chances)
        without, given = whole - chances[:, FAILED] * birnbaum, whole + chances[:, WORKS] * birnbaum
        for state, values in ((WORKS, without), (FAILED, given)):
            # Where nearly all of the risk goes, a difference has lost its digits, so that chance is computed directly.
            if len(lost := np.flatnonzero(values < 1e-4 * whole)):
                cases = np.repeat(chances[:, :, None], len(lost), axis=2)
                cases[lost, :, np.arange(len(lost))] = np.eye(2)[state]
                values[lost] = diagram.chances(cases[:, None], (2, len(lost)))[FAILED, 0]  # type: ignore[arg-type]
        shares = self.cut_sets.shares(chances) if self.cut_sets and whole else None
        with np.errstate(all="ignore"):
            columns = (chances[:, FAILED], birnbaum, chances[:, FAILED] * birnbaum / whole)
            ratios = (np.full(len(events), math.nan) if shares is None else shares, given / whole, whole / without)
        rows = [
            Importance(event.name, *list[Any]([*map(finite, values), bool(whole and not rest)]))
            for event, rest, *values in zip(events, without, *columns, *ratios, strict=True)
        ]
        return tuple(
            sorted(
                rows,
                key=lambda row: (-float(f"{row.criticality or 0:.9g}"), -float(f"{row.birnbaum or 0:.9g}"), row.event),
            )
        )
