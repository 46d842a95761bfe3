"""Availability as a sentence, charts and tables."""

from apps.analyses.answers import Analysis, Availabilities
from apps.analyses.availability import Availability
from apps.dashboards.figures.action import MOST_ROWS, down_time_figure, repair_times_figure
from apps.dashboards.figures.base import Chart
from apps.dashboards.links import drill_down
from apps.dashboards.panels.parts import Panels, only_the_first
from apps.presentation.numbers import chance, counted, figure, limits_text, per_cent, plain
from apps.presentation.tables import Column, Table, estimate_column, number_column

_SPENT = {
    "repair_hours": "on repair",
    "waiting_hours": "waiting",
    "planned_hours": "on planned work",
    "undivided_hours": "on repair or waiting",
}


def _availability(value: float | None) -> str:
    return "1" if value == 1 else chance(value, places=4)


def availability_sentence(answer: Analysis[Availabilities]) -> str:
    whole = answer.result.overall
    if not whole.units:
        return "Availability needs units with logged hours, and none match."
    if whole.operational.value is None:
        return "Availability is unknown: the failures give no down time or repair time."
    if not whole.down_hours:
        return (
            f"No down time is on record in {figure(whole.calendar_hours)} calendar hours of "
            f"{counted(whole.units, 'unit')}."
        )
    most = max(_SPENT, key=lambda field: getattr(whole, field))
    limits = f"{per_cent(answer.confidence)} limits {limits_text(whole.operational, _availability)}"
    return (
        f"The operational availability of a unit is {_availability(whole.operational.value)} ({limits}). "
        f"Of {figure(whole.down_hours)} hours down, {figure(getattr(whole, most))} were "
        f"spent {_SPENT[most]}."
    )


def _share_down(row: Availability) -> float:
    return row.down_hours / row.calendar_hours if row.calendar_hours else -1


def availability_panels(answer: Analysis[Availabilities]) -> Panels:
    found, simulated, by_month = answer.result, answer.ship_class.simulated, answer.result.by == "month"
    rows = found.rows[::-1] if by_month else sorted(found.rows, key=_share_down, reverse=True)
    name = Column(
        found.by.capitalize(),
        lambda row: row.name,
        "key name",
        link=lambda row: drill_down(answer, "availability", found.by, row.key),
        numeric=False,
    )
    which = "significant" if answer.selection.significant_only else "all"
    availabilities = [
        name,
        estimate_column("Operational", "operational", _availability, "all down time"),
        number_column("Achieved", "achieved", _availability, "repair and planned"),
        number_column("Inherent", "inherent", _availability, "repair only"),
        Column("Failures", lambda row: plain(row.failures), "failures units unit_hours calendar_hours", which),
        *(
            number_column(heading, field, figure, "h, all failures")
            for heading, field in (("Repair", "repair_hours"), ("Waiting", "waiting_hours"))
        ),
        number_column("Planned", "planned_hours", figure, "h"),
        *[number_column("Repair or waiting", "undivided_hours", figure, "h")] * bool(found.overall.undivided_hours),
    ]
    caption = (
        "Each figure is that of the mean unit, and not of the ship: a plant model gives that. Operational "
        "availability is "
        "of calendar time, and the other two of operating hours, so for equipment that runs little it can be "
        "the highest. The hours include those that lesser failures cost. One with no down time cost none, "
        "even if it has a repair time."
    )
    panels: Panels = []
    if charted := [row for row in rows if row.calendar_hours and found.overall.down_hours][
        : None if by_month else MOST_ROWS
    ]:
        chart = down_time_figure(charted, by_month=by_month, simulated=simulated)
        cut = only_the_first(MOST_ROWS, len(rows)) * (not by_month and len(charted) == MOST_ROWS)
        panels.append(Chart("down", f"Down time by {found.by}", chart, cut))
    if rows:
        panels.append(
            Table("availability", availabilities, rows, None, simulated, f"Availability by {found.by}", caption)
        )
    if (times := found.repair_times).repairs:
        columns = [
            number_column("Repairs timed", "repairs", plain),
            number_column("Mean", "mean", figure, "h"),
            estimate_column("Median", "median", unit="h"),
            estimate_column("95th percentile", "percentile_95", unit="h"),
        ]
        panels += [
            Chart(
                "repairs", "How long repairs take", repair_times_figure(found.each_repair, times, simulated=simulated)
            ),
            Table(
                "repair-times",
                columns,
                [times],
                None,
                simulated,
                "Active repair times",
                f"In brackets, {per_cent(answer.confidence)} limits, where they differ from the figure.",
            ),
        ]
    return panels
