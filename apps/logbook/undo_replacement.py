"""Taking back a replacement that was recorded by mistake."""

from django.db import transaction

from apps.audit.models import Action, Change
from apps.audit.trail import Author
from apps.fleet.kinds import EquipmentKind, MeterReadingKind
from apps.fleet.models import Equipment, MeterReading
from apps.fleet.writing import RecordsRefusedError, change_one, move_to, withdraw
from apps.logbook.replacement_form import MOVED, records_of


def replaced_by(unit: Equipment) -> Equipment | None:
    """The unit of its type whose place this one took, unless a later one has come since."""
    others = unit.ship.equipment_set.filter(tag__iexact=unit.tag).exclude(pk=unit.pk)
    if unit.installed is None or others.filter(installed__gte=unit.installed).exists():
        return None
    return others.filter(removed=unit.installed, equipment_type=unit.equipment_type_id).first()


def undone_to(unit: Equipment, author: Author) -> Equipment | None:
    """The unit that this one replaced, if the author may undo that.

    Crew take back what was recorded in the pages, but not the history that came from a file.
    """
    return replaced_by(unit) if unit.removed is None and (author.manages_fleet or unit.load_id is None) else None


@transaction.atomic
def undo_replacement(new: Equipment, author: Author, revision: int | None) -> Equipment:
    """Returns the old unit, which is fitted again and has the new one's records. Raises as `withdraw` does."""
    old, reason = undone_to(new, author), f"The replacement of {new.installed} was undone."
    if old is None:
        raise RecordsRefusedError.because(
            "Only the latest replacement of a unit aboard can be undone, and an imported one only by an engineer."
        )
    for reading in _readings_of_the_replacement(old, new):
        withdraw(MeterReadingKind(), reading, author, reason)

    def refit() -> Equipment:
        withdraw(EquipmentKind(), new, author, reason, revision)
        return change_one(EquipmentKind(), old, {"removed": None}, author)

    return move_to(refit, records_of(new), author, f"{reason} This goes to the unit before.")


def _readings_of_the_replacement(old: Equipment, new: Equipment) -> list[MeterReading]:
    """Those of the new unit, the latest first, and of the old one at removal. None that was stored before."""
    added = Change.objects.filter(action=Action.ADDED)
    fitting = added.filter(kind=EquipmentKind.slug, record_id=new.pk).first()
    since = added.filter(kind=MeterReadingKind.slug, pk__gt=fitting.pk) if fitting else added.none()
    at_removal = old.meterreading_set.filter(date=new.first_day, pk__in=since.values("record_id"))
    moved = Change.objects.filter(kind=MeterReadingKind.slug, reason=f"{MOVED} {new.installed}.").values("record_id")
    return [*new.meterreading_set.exclude(pk__in=moved).reverse(), *at_removal.reverse()]
