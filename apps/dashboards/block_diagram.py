"""Laying out one band's block diagram: boxes, frames and wires, for an SVG of a given width."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from apps.plants.names import copy_of, words
from apps.plants.tables import plant_chance
from apps.presentation.numbers import plain
from reliability_engine.systems import Arrangement

_LETTER = 6.8  # the mean width of a character in a wide system font, in pixels, at the stylesheet's size
_BOX_HEIGHT, _HEADING, _PAD, _GAP, _TURN = 40, 34, 8, 14, 10


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    name: str
    detail: str
    style: str
    link: str | None = None


@dataclass
class Drawing:
    """A wire enters at the left edge at the height `entry`, and leaves at the right edge at `exit`."""

    width: float = 0
    height: float = 0
    entry: float = 0
    exit: float = 0
    boxes: list[Box] = field(default_factory=list)
    wires: list[list[tuple[float, float]]] = field(default_factory=list)

    def place(self, part: "Drawing", x: float, y: float) -> None:
        self.boxes += [replace(box, x=round(box.x + x, 1), y=round(box.y + y, 1)) for box in part.boxes]
        self.wires += [[(along + x, down + y) for along, down in wire] for wire in part.wires]
        self.width, self.height = max(self.width, x + part.width), max(self.height, y + part.height)

    @property
    def path(self) -> str:
        return "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in wire) for wire in self.wires)


def draw(top: Arrangement, width: float, link: Callable[[str], str]) -> Drawing:
    """`link` gives the address of an equipment type's page."""
    return _Drafter(link).item(top, width, "", framed=top.kind != "series")


class _Drafter:
    def __init__(self, link: Callable[[str], str]) -> None:
        self._link = link

    def item(self, item: Arrangement, room: float, copy: str, *, framed: bool = True) -> Drawing:
        """`copy` is the end of the enclosing block's name, such as `.port`, which need not be said again."""
        own = copy_of(item.name)
        name = words(item.name.removesuffix(own) + own.replace(copy, "", 1))
        if not (item.members and (item.able or _has_one_out(item))):
            return self._box(item, name)
        copy = copy_of(item.name)
        room -= 2 * _PAD * framed
        able = sum(member.able for member in item.members)
        # Members that share a load stand in series at a power that needs them all.
        if item.kind == "series" or (item.kind != "standby" and item.needed == able == len(item.members)):
            body = _series([self.item(member, room - 2 * _TURN, copy) for member in item.members], room)
        else:
            parts = [self.item(member, room - 2 * _GAP, copy) for member in item.members]
            body = _parallel(parts, [member.able or not able for member in item.members])
        detail = f"{_rule(item, able)} · {_chance(item)}" if item.able else f"only {plain(item.capacity)}% now"
        return _frame(body, name, detail) if framed else body

    def _box(self, item: Arrangement, name: str) -> Drawing:
        share = f"{plain(item.capacity)}%"
        if item.able:
            detail = " · ".join([*[share] * (item.capacity != 100), _chance(item), *["shared"] * item.repeated])
        elif item.kind == "out":
            detail = "✕ OUT"
        else:
            detail = f"only {share}: no help here"
        width = round(max(_LETTER * len(name) + 20, 0.88 * _LETTER * len(detail) + 16, 80))
        style = "unit" if item.able else "unit out" if item.kind == "out" else "unit idle"
        box = Box(0, 0, width, _BOX_HEIGHT, name, detail, style, self._link(item.type) if item.type else None)
        return Drawing(width, _BOX_HEIGHT, _BOX_HEIGHT / 2, _BOX_HEIGHT / 2, [box])


def _has_one_out(item: Arrangement) -> bool:
    return item.kind == "out" or any(map(_has_one_out, item.members))


def _chance(item: Arrangement) -> str:
    return "no failure seen" if _unfailed(item) else f"R {plant_chance(item.reliability)}"


def _unfailed(item: Arrangement) -> bool:
    return all(map(_unfailed, item.members)) if item.members else item.reliability == 1 and bool(item.type)


def _rule(item: Arrangement, able: int) -> str:
    power = f"{plain(item.demand)}%"
    if item.kind == "standby":
        return f"standby, in turn, for {power}"
    if item.kind == "series":
        return f"all for {power}"
    return f"{item.needed} of {able} for {power}" if item.needed else f"together {power}"


def _frame(body: Drawing, name: str, detail: str) -> Drawing:
    width = round(max(body.width, _LETTER * len(name), 0.88 * _LETTER * len(detail)) + 2 * _PAD)
    height, left = body.height + _HEADING + _PAD, (width - body.width) / 2
    frame = Drawing(width, height, body.entry + _HEADING, body.exit + _HEADING)
    frame.boxes.append(Box(0, 0, width, height, name, detail, "frame"))
    frame.place(body, left, _HEADING)
    frame.wires += [[(0, frame.entry), (left, frame.entry)], [(left + body.width, frame.exit), (width, frame.exit)]]
    return frame


def _parallel(parts: Sequence[Drawing], wired: Sequence[bool]) -> Drawing:
    stack, inner = Drawing(), max(part.width for part in parts)
    width = inner + 2 * _GAP
    entries, exits = [], []
    for part, is_wired in zip(parts, wired, strict=True):
        x, y = (width - part.width) / 2, stack.height and stack.height + _PAD
        stack.place(part, x, y)
        if is_wired:
            entries.append(y + part.entry)
            exits.append(y + part.exit)
            stack.wires += [[(0, entries[-1]), (x, entries[-1])], [(x + part.width, exits[-1]), (width, exits[-1])]]
    stack.wires += [[(0, entries[0]), (0, entries[-1])], [(width, exits[0]), (width, exits[-1])]]
    stack.width, stack.entry, stack.exit = width, (entries[0] + entries[-1]) / 2, (exits[0] + exits[-1]) / 2
    return stack


def _series(parts: Sequence[Drawing], room: float) -> Drawing:
    """Parts in a line, which turns back to the left where it runs out of room."""
    lines: list[list[Drawing]] = [[]]
    for part in parts:
        if lines[-1] and sum(other.width + _GAP for other in lines[-1]) + part.width > room - 2 * _TURN:
            lines.append([])
        lines[-1].append(part)
    rows = [_line(line) for line in lines]
    if len(rows) == 1:
        return rows[0]
    whole = Drawing(entry=rows[0].entry)
    width = max(row.width for row in rows) + 2 * _TURN
    wire = [(0.0, whole.entry)]
    for row in rows:
        top = whole.height and whole.height + _GAP + _PAD
        if top:
            between, turn = top - (_GAP + _PAD) / 2, wire[0][0] + _TURN - 3
            wire += [(turn, whole.exit), (turn, between), (3, between), (3, top + row.entry)]
        whole.wires.append([*wire, (_TURN, top + row.entry)])
        whole.place(row, _TURN, top)
        whole.exit = top + row.exit
        wire = [(_TURN + row.width, whole.exit)]
    whole.wires.append([*wire, (width, whole.exit)])
    whole.width = width
    return whole


def _line(parts: Sequence[Drawing]) -> Drawing:
    tops, level = [], 0.0
    for part in parts:
        tops.append(level - part.entry)
        level += part.exit - part.entry
    line = Drawing(entry=-min(tops), exit=level - min(tops))
    for part, top in zip(parts, tops, strict=True):
        x, y = line.width and line.width + _GAP, top - min(tops)
        if x:
            line.wires.append([(line.width, y + part.entry), (x, y + part.entry)])
        line.place(part, x, y)
    return line
