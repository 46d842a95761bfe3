"""The papers' figures, loaded through the same importers as anyone's files."""

from pathlib import Path

from apps.audit.trail import COMMAND
from apps.exchange.jobs import import_now
from apps.fleet.kinds import EquipmentTypeKind, ShipClassKind
from apps.fleet.writing import add_one, change_one
from apps.plants.kinds import PredictionKind, StateModelKind
from apps.plants.storing import save_plant
from reliability_engine.systems._reading import decode_model

FOLDER = Path(__file__).parent / "published"

_CLASS_NAMES = {
    "st-laurent": "St. Laurent class (Benn 1966)",
    "aircraft-carrier": "Aircraft carriers (Kececioglu and Hughes 1963)",
    "steam-cargo-ship": "Steam cargo ships (Riddick 1963)",
}
_TYPE_NAMES = {
    "a-bracket-bearing": "A-bracket bearing",
    "hp-air-compressor": "HP air compressor",
    "lp-air-compressor": "LP air compressor",
    "hp-feed-heater": "HP feed heater",
    "lp-feed-heater": "LP feed heater",
}
_FIRE_PUMP = {
    "type": "fire-pump",
    "parts": [{"name": "All its parts", "minimum": 1.45e-6, "mean": 6.90e-6, "maximum": 12.75e-6}],
    "application": 4.375,
    "operating": 14,
    "design": 0.82,
    "source": "Kececioglu and Hughes 1963, Table XII, group V",
}


def load_published_cases() -> None:
    for path in sorted(FOLDER.glob("*-totals.csv")):
        import_now("totals", path)
    for kind, names in ((ShipClassKind, _CLASS_NAMES), (EquipmentTypeKind, _TYPE_NAMES)):
        for code, name in names.items():
            change_one(kind(), kind.stored().get(code=code), {"name": name}, COMMAND)
    for path in sorted(FOLDER.glob("*.yaml")):
        if path.stem.endswith("-states"):
            add_one(
                StateModelKind(), {"slug": path.stem.removesuffix("-states"), "definition": decode_model(path)}, COMMAND
            )
        else:
            save_plant(decode_model(path), path.name, path.stem)
    add_one(PredictionKind(), _FIRE_PUMP, COMMAND)
