"""Tables of reports and totals."""

from apps.presentation.links import path_to
from apps.presentation.numbers import marked, plain
from apps.presentation.tables import Column, number_column, text_column

SHIP_COLUMN = Column(
    "Ship",
    lambda row: marked(row.hull, row.simulated),
    "hull simulated",
    link=lambda row: None if row.ship.withdrawn else path_to("ship", row.hull),
    numeric=False,
)
UNIT_COLUMN = text_column("Equipment", "tag", link=lambda record: path_to("unit", record.equipment_id))

REPORT_COLUMNS = [
    text_column("Date", "date", link=lambda report: path_to("report", report.pk)),
    SHIP_COLUMN,
    UNIT_COLUMN,
    Column("Type", lambda report: str(report.equipment.equipment_type), "type_code", numeric=False),
    Column("Significant", lambda report: "Yes" if report.significant else "No", "significant", numeric=False),
    Column("Cause", lambda report: report.get_cause_display(), "cause cause_detail part", numeric=False),
    number_column("Repair", "repair_hours", plain, "h"),
    Column("Status", lambda report: report.standing, "status rejection open reference remarks", numeric=False),
    # Not in the download, where an import could take it for the fleet's own reference.
    Column("Number", lambda report: str(report.pk)),
]

TOTAL_COLUMNS = [
    Column(
        "Ages",
        lambda total: "all" if total.age_to is None else f"{plain(total.age_from)}–{plain(total.age_to)}",
        "age_from age_to",
        unit="h",
        numeric=False,
    ),
    Column(
        "Failures",
        lambda total: f"{total.failures} ({total.significant_failures})",
        "failures significant",
        "(significant)",
    ),
    number_column("Exposure", "unit_hours", plain, "unit-hours"),
    number_column("Repair", "repair_hours", plain, "h in all"),
    text_column("Source", "source"),
]
