"""Taking back a replacement that was recorded by mistake."""

from django.db import transaction

from apps.audit.trail import Author
from apps.fleet.kinds import EquipmentKind, MeterReadingKind
from apps.fleet.models import Equipment
from apps.fleet.writing import RecordsRefusedError, change_one, move_to, withdraw
from apps.logbook.replacement_form import OF_A_UNIT


def replaced_by(unit: Equipment) -> Equipment | None:
    """The unit whose place this one took, unless a later one has come since."""
    others = unit.ship.equipment_set.filter(tag__iexact=unit.tag).exclude(pk=unit.pk)
    if unit.installed is None or others.filter(installed__gte=unit.installed).exists():
        return None
    return others.filter(removed=unit.installed).first()


def may_undo(unit: Equipment, author: Author) -> bool:
    """Crew take back what was recorded in the pages, but not the history that came from a file."""
    return unit.removed is None and (author.manages_fleet or unit.load_id is None)


@transaction.atomic
def undo_replacement(new: Equipment, author: Author, revision: int | None) -> Equipment:
    """Returns the old unit, which is fitted again and has the new one's records. Raises as `withdraw` does."""
    old, reason = replaced_by(new), f"The replacement of {new.installed} was undone."
    if old is None or not may_undo(new, author):
        raise RecordsRefusedError.because(
            "Only the latest replacement of a unit aboard can be undone, and an imported one only by an engineer."
        )
    for first_reading in new.meterreading_set.filter(date=new.first_day).order_by("-new_meter"):
        withdraw(MeterReadingKind(), first_reading, author, reason)

    def refit() -> Equipment:
        withdraw(EquipmentKind(), new, author, reason, revision)
        return change_one(EquipmentKind(), old, {"removed": None}, author)

    records = {kind(): kind.stored().filter(equipment=new) for kind in OF_A_UNIT.values()}
    fitted = move_to(refit, {kind: [it.pk for it in own] for kind, own in records.items()}, author, reason)
    for conflict in MeterReadingKind().conflicts(list(fitted.meterreading_set.all())):
        raise RecordsRefusedError.because(
            f"The reading of {conflict.record.date} does not follow from the old unit's meter, so nothing was undone. "
            "Withdraw the new meter's readings first."
        )
    return fitted
