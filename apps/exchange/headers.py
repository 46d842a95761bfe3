"""Which of our columns a file's heading means."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from apps.exchange.reading import cell_text

_SYNONYMS = {
    "hull": "vessel, ship, vessel id, ship id, hull no, hull number, pennant, pennant number",
    "class": "ship class, vessel class",
    "tag": "asset, asset id, asset no, asset number, asset tag, tag no, tag number, equipment, equipment id, "
    "equipment no, equipment number, equipment tag, functional location",
    "type": "equipment type, asset type",
    "name": "ship name, vessel name, equipment name, asset name",
    "date": "date of failure, failure date, reading date, date of reading, work date, date done, date failed, "
    "date reported, timestamp, malfunction start, bscstartdate, basic start date",
    "from": "start, start date, period start, first day",
    "to": "end, end date, period end, last day",
    "month": "period",
    "hours": "steaming hours, hours steamed, hours at sea, sea hours, reading, meter reading, running hours",
    "commissioned": "delivered, in service date, date commissioned",
    "installed": "date installed, installation date",
    "removed": "date removed, removal date",
    "serial": "serial no, serial number",
    "manufacturer": "maker",
    "reference": "ref, work order, work order no, work order number, wo, wo no, wo number, job no, job number, "
    "report no, report number",
    "cause": "cause of failure, failure cause",
    "mode": "failure mode",
    "part": "failed part, part replaced",
    "repair_hours": "repair time, time to repair",
    "down_hours": "downtime, down time, downtime hours",
    "cost": "total cost, actual cost",
    "remarks": "comment, comments, notes, remark, description, short text, shorttext, originalshorttext",
    "kind": "maintenance type, work type, type of work, job type",
}
_MEANINGS = {synonym.replace(" ", "_"): name for name, listed in _SYNONYMS.items() for synonym in listed.split(", ")}
# Only a unit that is ours anyway: "Repair time (min)" must not pass for hours.
_OUR_UNIT = re.compile(r"\s*[(\[](h|hr|hrs|hours|%)[)\]]$")
_CURRENCY = re.compile(r"(?<=cost)_?[(\[]?([£$€¥]|usd|eur|gbp|nok|dkk|sek|cad|aud|jpy)[)\]]?$")
_HOURS = re.compile(r"(?<![^_])hrs?(?![^_])")


def plain_heading(cell: Any) -> str:
    return re.sub(r"[\s_.:#-]+", "_", _OUR_UNIT.sub("", cell_text(cell).casefold())).strip("_")


def match_headings(cells: Sequence[Any], known: Collection[str]) -> list[str]:
    """Each heading as our name for it, or as it is. A synonym yields to a column that has our own name."""
    plain = [plain_heading(cell) for cell in cells]
    wanted = {name for name in known if name not in plain}
    return [meant if name not in known and (meant := _meaning(name)) in wanted else name for name in plain]


def _meaning(plain: str) -> str:
    spelt_out = _HOURS.sub("hours", _CURRENCY.sub("", plain))
    return _MEANINGS.get(spelt_out, spelt_out)
