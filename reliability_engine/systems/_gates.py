"""A fault tree's gates as blocks. A block works just when its gate's event has not occurred."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from reliability_engine.systems._errors import ModelError
from reliability_engine.systems._model import FULL, Block, Item

T = TypeVar("T", bound=Hashable)

MAX_GATE_DEPTH = 1000


def gate(name: str, kind: str, inputs: Sequence[Item], needed: int | None, place: str) -> Block:
    def block(block_kind: str, members: Sequence[Item], at_least: int = 1) -> Block:
        return Block(name, FULL, block_kind, tuple(members), at_least, 1.0, place)

    if kind in ("true", "false"):
        return block("at_least" if kind == "true" else "series", ())
    if not inputs or (kind == "not" and len(inputs) > 1) or (kind == "xor" and len(inputs) < 2):
        wanted = {"not": "one input", "xor": "two inputs or more"}.get(kind, "an input")
        raise ModelError(f"{place}: the gate '{name}' needs {wanted}, and has {len(inputs)}.")
    if kind in ("nand", "nor"):
        return block("not", [gate(f"{name} ({kind[1:]})", kind[1:], inputs, None, place)])
    if kind == "xor" and len(inputs) > 2:  # true when an odd number are
        halves = (inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :])
        inputs = [
            gate(f"{name} (xor {at})", kind, half, None, place) if len(half) > 1 else half[0]
            for at, half in enumerate(halves, 1)
        ]
    if kind in ("not", "xor"):
        return block(kind, inputs)
    if kind == "at_least" and not 1 <= (needed or 0) <= len(inputs):
        raise ModelError(f"{place}: the gate '{name}' needs at least {needed} of its inputs, and has {len(inputs)}.")
    fatal = {"or": 1, "and": len(inputs)}.get(kind, needed or 0)
    return block("series", inputs) if fatal == 1 else block("at_least", inputs, len(inputs) - fatal + 1)


def in_order(inputs: Mapping[T, Sequence[T]], about: Callable[[T], tuple[str, str]]) -> list[T]:
    """Each gate after those that it takes as inputs. `about` gives a gate's name and place."""
    try:
        order = list(TopologicalSorter(inputs).static_order())
    except CycleError as error:
        names = [about(it)[0] for it in reversed(error.args[1])]
        cycle = " → ".join(names if len(names) < 12 else [*names[:10], "…", names[-1]])
        raise ModelError(
            f"{about(error.args[1][-1])[1]}: the gate '{names[0]}' is its own input, in the cycle {cycle}."
        ) from None
    depths: dict[T, int] = {}
    for it in order:
        depths[it] = 1 + max((depths[other] for other in inputs[it]), default=0)
        if depths[it] > MAX_GATE_DEPTH:
            raise ModelError(f"{about(it)[1]}: gates are nested more than {MAX_GATE_DEPTH:,} deep.")
    return order
