"""From a model file's names to the graph of items: copies made, and every reference checked."""

import math
from collections import Counter, defaultdict

from reliability_engine._names import did_you_mean
from reliability_engine.systems._added import with_added_units
from reliability_engine.systems._common_cause import with_common_causes
from reliability_engine.systems._document import Document, Path
from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._model import Block, Component, Item, PlantModel, items_within, to_level
from reliability_engine.systems._schema import ModelSpec

MAX_ITEMS = 10_000
MAX_DEPTH = 100
MAX_STANDBY_MEMBERS = 100

Copy = tuple[str, ...]


def expand(spec: ModelSpec, document: Document) -> PlantModel:
    return _Expansion(spec, document).model()


class _Expansion:
    def __init__(self, spec: ModelSpec, document: Document) -> None:
        self._spec = spec
        self._document = document
        self._defined = spec.components.keys() | spec.blocks.keys()
        self._items: dict[tuple[str, Copy], Item] = {}
        self._names: set[str] = set()
        self._named_copies: dict[tuple[str, Copy], Path] = {}
        self._made_copies: set[tuple[str, Copy]] = set()

    def model(self) -> PlantModel:
        spec = self._spec
        self._check_names()
        depths: dict[str, int] = {}
        for name in spec.blocks:
            self._depth(name, (), depths)
        top = self._member(spec.top, (), ("top",))
        self._check_named_copies()
        self._check_standbys(top)
        self._check_tags()
        top = with_common_causes(top, spec.common_cause, self._document)
        top = with_added_units(top, spec.added, self._document)
        return PlantModel(
            spec.name,
            spec.ship_class,
            spec.hours,
            spec.source,
            spec.tags,
            self._warnings(),
            top,
            proposed=spec.proposed,
            _defined=frozenset(spec.components),
        )

    def _split(self, reference: str) -> tuple[str, Copy] | None:
        """`boiler.port` as the name `boiler` and its copy `port`, unless a definition has that whole name."""
        parts = reference.split(".")
        for length in range(len(parts), 0, -1):
            if (name := ".".join(parts[:length])) in self._defined:
                return name, tuple(parts[length:])
        return None

    def _definition_path(self, name: str) -> Path:
        return ("blocks" if name in self._spec.blocks else "components", name)

    def _check_names(self) -> None:
        spec, place = self._spec, self._document.place
        problems = [
            f"{place(('blocks', name))}: '{name}' is the name of both a component and a block."
            for name in spec.blocks
            if name in spec.components
        ]
        references: list[tuple[Path, str, str]] = [(("top",), "top", spec.top)]
        for name, block in spec.blocks.items():
            for index, member in enumerate(block.members):
                references.append((("blocks", name, block.members_key, index), f"block '{name}'", member))
        unknown = [reference for reference in references if self._split(reference[2]) is None]
        problems += [
            f"{place(path)}: unknown name '{member}' in {user}: no component or block is called that."
            + did_you_mean(member, self._defined)
            for path, user, member in unknown[:20]
        ]
        if problems:
            raise ModelError(*problems)

    def _depth(self, name: str, above: tuple[str, ...], depths: dict[str, int]) -> int:
        """How deep a block goes. Refuses cycles, in unused blocks too."""
        if name in above:
            cycle = " → ".join((*above[above.index(name) :], name))
            raise self._document.error(("blocks", name), f"block '{name}' contains itself, in the cycle {cycle}.")
        if name in self._spec.blocks and name not in depths and len(above) <= MAX_DEPTH:
            members = filter(None, map(self._split, self._spec.blocks[name].members))
            depths[name] = 1 + max(self._depth(member, (*above, name), depths) for member, _ in members)
        if len(above) + depths.get(name, 0) > MAX_DEPTH:
            raise self._document.error(self._definition_path(name), f"blocks are nested more than {MAX_DEPTH} deep.")
        return depths.get(name, 0)

    def _member(self, reference: str, copy: Copy, path: Path) -> Item:
        split = self._split(reference)
        assert split is not None
        name, named_copy = split
        key = (name, copy + named_copy)
        if named_copy:
            self._named_copies[key] = path
        else:
            self._made_copies.add(key)
        if key not in self._items:
            self._items[key] = self._item(*key)
        return self._items[key]

    def _item(self, name: str, copy: Copy) -> Item:
        path = self._definition_path(name)
        place, full_name = self._document.place(path), ".".join((name, *copy))
        if full_name in self._names:
            raise self._document.error(path, f"a copy and another item are both called '{full_name}'; rename one.")
        self._names.add(full_name)
        if len(self._names) > MAX_ITEMS:
            raise self._document.error(path, f"with its copies the plant has more than {MAX_ITEMS:,} items.")
        if component := self._spec.components.get(name):
            return Component(full_name, to_level(component.capacity), component, place)
        block = self._spec.blocks[name]
        members = tuple(
            self._member(member, inner, (*path, block.members_key, index))
            for inner in ([(*copy, label) for label in block.copies] if block.copies else [copy])
            for index, member in enumerate(block.members)
        )
        switch = 1.0 if block.switch is None else block.switch
        return Block(full_name, to_level(block.capacity), block.kind, members, block.at_least or 1, switch, place)

    def _check_named_copies(self) -> None:
        for (name, copy), path in self._named_copies.items():
            if (name, copy) not in self._made_copies:
                made = [".".join((other, *labels)) for other, labels in self._made_copies if other == name]
                full_name = ".".join((name, *copy))
                raise self._document.error(
                    path,
                    f"unknown name '{full_name}': no block makes that copy.{did_you_mean(full_name, sorted(made))}",
                )

    def _check_standbys(self, top: Item) -> None:
        blocks = [item for item in items_within(top) if isinstance(item, Block)]
        users: dict[Item, list[Block]] = defaultdict(list)
        for block in blocks:
            for member in block.members:
                users[member].append(block)
        for standby in (block for block in blocks if block.kind == "standby"):
            if len(standby.members) > MAX_STANDBY_MEMBERS:
                raise ModelError(f"{standby.place}: a standby block may have at most {MAX_STANDBY_MEMBERS} members.")
            for member in standby.members:
                inside = list(items_within(member))
                own = set(inside)
                for item in inside:
                    outsiders = [user for user in users[item] if user not in own]
                    if item is member:
                        outsiders.remove(standby)
                    if outsiders:
                        raise ModelError(
                            f"{standby.place}: '{item.name}' lies inside standby block '{standby.name}' and also "
                            f"appears in '{outsiders[0].name}', outside its own member. It cannot both wait and run."
                        )
                    self._require_a_life(item, standby)

    def _require_a_life(self, item: Item, standby: Block) -> None:
        if isinstance(item, Component) and (item.spec.reliability, item.spec.probability) != (None, None):
            chance = item.spec.reliability or 1 - (item.spec.probability or 1)
            hours = self._spec.hours
            example = f", such as rate: {-math.log(chance) / hours:.6g}" if hours and 0 < chance < 1 else ""
            raise ModelError(
                f"{item.place}: '{item.name}' has a fixed reliability, but standby block '{standby.name}' adds up "
                f"its members' lives. Give it a rate, an mttf or a Weibull life{example}."
            )

    def _check_tags(self) -> None:
        components = {item.name for item in self._items.values() if isinstance(item, Component)}
        for name in self._spec.tags:
            if name not in components:
                raise self._document.error(
                    ("tags", name), f"unknown name '{name}' in tags: no such component.{did_you_mean(name, components)}"
                )

    def _warnings(self) -> tuple[str, ...]:
        spec, place = self._spec, self._document.place
        used = {name for name, _ in self._items}
        unused = [
            f"{place(self._definition_path(name))}: '{name}' is not part of '{spec.top}', so it does not count."
            for name in (*spec.components, *spec.blocks)
            if name not in used
        ]
        doubled = [
            f"{place(('blocks', name))}: block '{name}' lists '{member}' {count} times, which is one item each time. "
            "Use copies for separate units."
            for name, block in spec.blocks.items()
            for member, count in Counter(block.members).items()
            if count > 1
        ]
        return (*unused, *doubled)
