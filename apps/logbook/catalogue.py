"""The kinds of record that are listed and edited in the same way, and what each one's pages show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Max, OuterRef, QuerySet, Subquery, Sum

from apps.accounts.models import User
from apps.fleet import filters, kinds
from apps.fleet.models import Ship, SteamingPeriod, by_number
from apps.fleet.records import RecordKind
from apps.presentation.links import path_to
from apps.presentation.numbers import figure, marked, plain
from apps.presentation.tables import Column, number_column, text_column
from apps.reports import filters as report_filters
from apps.reports import kinds as report_kinds
from apps.reports.models import Maintenance
from apps.reports.tables import SHIP_COLUMN, TOTAL_COLUMNS, UNIT_COLUMN


def record_url(slug: str, record_id: int) -> str:
    return path_to("record", slug, record_id)


@dataclass(frozen=True)
class RecordPages:
    kind: type[RecordKind]
    title: str
    noun: str
    purpose: str
    asks: Sequence[str]
    filters: type[filters.RecordFilters]
    columns: Sequence[Column]
    """The first links to the record."""
    labels: dict[str, str] = field(default_factory=dict)
    arrange: Callable[[QuerySet[Any]], QuerySet[Any]] = lambda records: records
    page_of: Callable[[Any], str] | None = None
    """The record's own page, where it has one beside its form."""

    @property
    def slug(self) -> str:
        return self.kind.slug

    @property
    def of_a_ship(self) -> bool:
        return self.kind.ships_field == "ship"

    def readable_by(self, user: User) -> bool:
        return user.sees_whole_fleet or self.kind.ships_field in ("ship", "pk")

    def noun_of(self, record: Any) -> str:
        return record.kind if isinstance(record, Maintenance) else self.noun

    def url_of(self, record: Any) -> str:
        return self.page_of(record) if self.page_of and not record.withdrawn else record_url(self.slug, record.pk)


def _with_logs(ships: QuerySet[Any]) -> QuerySet[Any]:
    """By subqueries, which are left out of counting the ships and of finding a page of them."""
    own = SteamingPeriod.objects.filter(ship=OuterRef("pk")).order_by().values("ship")
    logs = {"steamed": Sum("hours"), "logged_to": Max("last_day")}
    ships = ships.annotate(**{name: Subquery(own.annotate(it=it).values("it")) for name, it in logs.items()})
    return ships.order_by(*by_number("hull"))


def _latest_first(periods: QuerySet[Any]) -> QuerySet[Any]:
    """With a join for the hull, SQLite would sort them all."""
    hull = Subquery(Ship._base_manager.filter(pk=OuterRef("ship")).order_by().values("hull"))
    return periods.alias(own_hull=hull).order_by("-first_day", *by_number("own_hull"))


def _labelled(ship_class: Any) -> str:
    return marked(ship_class, ship_class.simulated)


def _reading_text(reading: Any) -> str:
    marks = {
        "at removal": reading.outgoing,
        "at fitting": reading.date == reading.equipment.installed,
        "new meter": reading.new_meter,
    }
    remark = ", ".join(mark for mark, holds in marks.items() if holds)
    return plain(reading.hours) + f" ({remark})" * bool(remark)


_CODED = [text_column("Code", "code"), Column("Name", str, "name", numeric=False)]
_TYPE = Column("Type", lambda record: str(record.equipment_type), "type_code", numeric=False)
UNIT_COLUMNS = [
    text_column("Tag", "tag", link=lambda unit: path_to("unit", unit.pk)),
    _TYPE,
    text_column("Name", "name"),
    Column("System", lambda unit: str(unit.system or ""), "system_code manufacturer model serial", numeric=False),
    text_column("Installed", "installed"),
]
PERIOD_COLUMNS = [
    text_column("From", "first_day", link=lambda period: record_url("steaming-hours", period.pk)),
    text_column("To", "last_day"),
    number_column("Steamed", "hours", plain, "h"),
]

_ALL = (
    RecordPages(
        kinds.ShipClassKind,
        "Classes",
        "class",
        "Sister ships share a class, and their failure rates are pooled.",
        ["code", "name"],
        filters.RecordFilters,
        [_CODED[0], Column("Name", _labelled, "name simulated", numeric=False)],
    ),
    RecordPages(
        kinds.ShipKind,
        "Ships",
        "ship",
        "Each ship has a page of its equipment, hours and reports.",
        ["hull", "class", "name", "commissioned"],
        filters.ShipFilters,
        [
            text_column("Hull", "hull"),
            text_column("Name", "name"),
            Column("Class", lambda ship: _labelled(ship.ship_class), "class_code", numeric=False),
            text_column("Commissioned", "commissioned"),
            number_column("Steamed", "steamed", figure, "h"),
            text_column("Hours logged to", "logged_to"),
        ],
        arrange=_with_logs,
        page_of=lambda ship: path_to("ship", ship.hull),
    ),
    RecordPages(
        kinds.EquipmentTypeKind,
        "Equipment types",
        "equipment type",
        "Units of one type share a failure rate.",
        ["code", "name", "basis"],
        filters.TypeFilters,
        [*_CODED, text_column("Basis", "basis")],
    ),
    RecordPages(
        kinds.EquipmentKind,
        "Equipment",
        "unit",
        "Each unit has a tag in its ship, and a Machinery History Card.",
        ["tag", "type", "system", *kinds.NAME_PLATE, "serial", "installed", "initial_hours", "removed"],
        filters.EquipmentFilters,
        [UNIT_COLUMNS[0], SHIP_COLUMN, *UNIT_COLUMNS[1:], text_column("Removed", "removed")],
        labels={"tag": "Tag", "name": "What the crew call it"},
        page_of=lambda unit: path_to("unit", unit.pk),
    ),
    RecordPages(
        kinds.SteamingPeriodKind,
        "Steaming hours",
        "period of steaming hours",
        "Failures count only where hours are logged. Log 0 for a period in dock.",
        ["from", "to", "hours"],
        filters.SteamingPeriodFilters,
        [*PERIOD_COLUMNS[:2], SHIP_COLUMN, PERIOD_COLUMNS[2]],
        labels={"hours": "Hours steamed"},
        arrange=_latest_first,
    ),
    RecordPages(
        kinds.MeterReadingKind,
        "Meter readings",
        "meter reading",
        "They give the hours of equipment that is counted by its meter.",
        ["tag", "date", "hours", "new_meter", "outgoing"],
        filters.UnitRecordFilters,
        [
            text_column("Date", "date"),
            SHIP_COLUMN,
            UNIT_COLUMN,
            Column("Reading", _reading_text, "hours new_meter", "h", bracketed=True),
        ],
        labels={"hours": "The meter shows, h"},
        arrange=lambda readings: readings.order_by("-date", "-pk"),
    ),
    RecordPages(
        report_kinds.MaintenanceKind,
        "Maintenance",
        "check, service or overhaul",
        "Planned work. An overhaul starts the age since overhaul afresh.",
        ["tag", "date", "kind", "down_hours", "cost", "remarks", "reference"],
        report_filters.MaintenanceFilters,
        [
            text_column("Date", "date"),
            SHIP_COLUMN,
            UNIT_COLUMN,
            Column("Kind", lambda row: row.kind.capitalize(), "kind", numeric=False),
            number_column("Down", "down_hours", plain, "h"),
            Column("Remarks", lambda row: row.remarks[:80], "remarks reference cost", numeric=False),
        ],
    ),
    RecordPages(
        report_kinds.ExperienceTotalKind,
        "Experience totals",
        "total",
        "Failures and hours with no single reports behind them, from a paper or an older system.",
        ["class", "type", "failures", "significant", "unit_hours", "age_from", "age_to", "repair_hours", "source"],
        report_filters.ExperienceTotalFilters,
        [
            _TYPE,
            Column("Class", lambda total: _labelled(total.ship_class), "class_code", numeric=False),
            *TOTAL_COLUMNS,
        ],
        labels={"significant": "Of those, significant (empty: all)", "repair_hours": "Active repair hours, in all"},
    ),
    RecordPages(
        kinds.SystemKind,
        "Systems",
        "system",
        "What a group of equipment does for the ship. Add your fleet's own.",
        ["code", "name"],
        filters.RecordFilters,
        _CODED,
    ),
    RecordPages(
        report_kinds.FailureModeKind,
        "Failure modes",
        "failure mode",
        "How a failure shows itself. The list starts with codes of ISO 14224.",
        ["code", "name"],
        filters.RecordFilters,
        _CODED,
    ),
)
RECORD_PAGES = {pages.slug: pages for pages in _ALL}
