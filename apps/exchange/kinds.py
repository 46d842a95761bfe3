"""The kinds of record file, in the order in which a new fleet imports them."""

from apps.fleet.kinds import EquipmentKind, MeterReadingKind, ShipKind, SteamingPeriodKind
from apps.fleet.records import RecordKind
from apps.reports.kinds import ExperienceTotalKind, MaintenanceKind
from apps.reports.report_kind import FailureReportKind

FILE_KINDS: dict[str, type[RecordKind]] = {
    "ships": ShipKind,
    "equipment": EquipmentKind,
    "steaming-hours": SteamingPeriodKind,
    "meter-readings": MeterReadingKind,
    "failures": FailureReportKind,
    "maintenance": MaintenanceKind,
    "totals": ExperienceTotalKind,
}
TITLES = {
    "ships": "Ships",
    "equipment": "Equipment",
    "steaming-hours": "Steaming hours",
    "meter-readings": "Meter readings",
    "failures": "Failure reports",
    "maintenance": "Maintenance",
    "totals": "Experience totals",
}
_SHORT_TITLES = {
    "steaming-hours": ("Hours", "Steaming"),
    "meter-readings": ("Meters", "Readings"),
    "ships": ("Vessels",),
    "equipment": ("Units", "Machinery", "Assets"),
    "failures": ("Defects", "Defect log", "Failure log", "Breakdowns"),
    "maintenance": ("Overhauls",),
}


def sheet_names(kind: str) -> tuple[str, ...]:
    """What a sheet of such records is likely to be called."""
    return kind, TITLES[kind], *_SHORT_TITLES.get(kind, ())


def columns(kind: RecordKind) -> tuple[list[str], list[str]]:
    """The required columns, and the optional ones."""
    writable = {name: field for name, field in kind.fields.items() if not field.read_only}
    required = [name for name, field in writable.items() if field.required]
    return required, [name for name in writable if name not in required]
