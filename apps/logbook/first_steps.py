"""The way from an empty installation to its first chart."""

from dataclasses import dataclass

from apps.fleet.models import Basis, Equipment, EquipmentType, MeterReading, Ship, ShipClass, SteamingPeriod
from apps.presentation.links import path_to
from apps.reports.models import FailureReport


@dataclass(frozen=True)
class Step:
    title: str
    why: str
    url: str
    done: bool


def first_steps() -> list[Step]:
    def new(slug: str) -> str:
        return path_to("new-record", slug)

    units = Equipment.objects.all()
    if units.exists() and not units.exclude(equipment_type__basis=Basis.RUNNING).exists():
        read_twice = MeterReading.objects.order_by().values("date").distinct().count() > 1
        hours = ("Enter meter readings on two dates", "A rate is failures over hours.", path_to("meters"), read_twice)
    else:
        hours = (
            "Log steaming hours",
            "A rate is failures over hours.",
            new("steaming-hours"),
            SteamingPeriod.objects.exists(),
        )
    steps = [
        ("Add a class", "Sister ships pool their experience in one.", new("classes"), ShipClass.objects.exists()),
        ("Add a ship", "Its hull number is enough.", new("ships"), Ship.objects.exists()),
        ("Add an equipment type", "Such as a fire pump.", new("equipment-types"), EquipmentType.objects.exists()),
        ("Fit a unit", "One of that type, with its tag in the ship.", new("equipment"), units.exists()),
        hours,
        ("Report a failure", "On a day within those hours.", path_to("new-report"), FailureReport.objects.exists()),
    ]
    return [Step(title, why, f"{url}?then=home", done) for title, why, url, done in steps]
