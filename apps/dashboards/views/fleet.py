"""The fleet overview."""

from textwrap import shorten

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.accounts.access import user_of
from apps.analyses.attention import fleet_attention
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.rates import rates_figure
from apps.dashboards.live import fleet_state, live_page
from apps.dashboards.panels.attention import attention_panels, attention_sentence
from apps.dashboards.sentences import rate_phrase
from apps.dashboards.summaries import (
    ClassSummary,
    class_summaries,
    classes_table,
    freshness,
    labelled,
    plant_summaries,
    plants_table,
)
from apps.indices.answers import TypeIndices
from apps.indices.questions import DEFAULT_CONFIDENCE
from apps.indices.snapshots import every_snapshot
from apps.logbook.choosing import ask_for_ship, chosen_ship
from apps.logbook.first_steps import first_steps
from apps.presentation.lists import some_rows
from apps.presentation.numbers import counted, marked, per_cent
from apps.presentation.tables import Table, render_page
from apps.reports.choices import Status
from apps.reports.queries import visible_reports
from apps.reports.tables import REPORT_COLUMNS

_TYPES_CHARTED = 10
_LATEST_REPORTS = 6


def home(request: HttpRequest) -> HttpResponse:
    if user_of(request).sees_whole_fleet:
        return overview(request)
    ship = chosen_ship(request)
    return redirect("ship", ship.hull) if ship else ask_for_ship(request, "Your ships")


@live_page(fleet_state)
def overview(request: HttpRequest) -> HttpResponse:
    snapshots = every_snapshot()
    classes, plants, attention = (
        class_summaries(snapshots),
        plant_summaries(with_proposed=False),
        fleet_attention(snapshots),
    )
    failing = [(row, summary) for summary in classes for row in summary.indices.types if row.rate]
    worst = sorted(failing, key=lambda pair: -(pair[0].rate or 0))[:_TYPES_CHARTED]
    context = {
        "sentence": attention_sentence(attention) if worst and attention.costly else _sentence(classes, worst),
        "panels": attention_panels(attention),
        "chart": worst and _chart(worst),
        "steps": None if worst else first_steps(),
        "to_review": visible_reports(user_of(request)).filter(status=Status.SUBMITTED).count(),
        "classes": classes_table(classes),
        "plants": plants_table(plants),
        "reports": Table(
            "latest-reports", REPORT_COLUMNS, some_rows(visible_reports(user_of(request)), 0, _LATEST_REPORTS)
        ),
        "freshness": freshness([*(summary.indices for summary in classes), *plants]),
    }
    return render_page(request, "dashboards/fleet.html", context)


def _sentence(classes: list[ClassSummary], worst: list[tuple[TypeIndices, ClassSummary]]) -> str:
    if not worst:
        return "No significant failure has logged hours behind it yet." if classes else "There are no records yet."
    row, summary = worst[0]
    return (
        f"Of {counted(sum(summary.types for summary in classes), 'equipment type')} in "
        f"{counted(len(classes), 'class', 'classes')}, the highest failure rate is that of {row.name} in "
        f"{labelled(summary)}: {rate_phrase(row, DEFAULT_CONFIDENCE)}."
    )


def _chart(worst: list[tuple[TypeIndices, ClassSummary]]) -> Chart:
    labels = [
        [row.name, marked(shorten(summary.name.split(" (")[0], 24, placeholder="…"), summary.simulated)]
        for row, summary in worst
    ]
    chart = rates_figure([row for row, _ in worst], labels, DEFAULT_CONFIDENCE, simulated=False)
    return Chart("rates", f"Highest failure rates, with {per_cent(DEFAULT_CONFIDENCE)} limits", chart)
