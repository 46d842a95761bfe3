"""Failure rates: the classes, one class's types, and one type's bathtub."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.accounts.access import user_of
from apps.dashboards.figures import Chart, bathtub_figure, rates_figure
from apps.dashboards.links import reports_url, type_url
from apps.dashboards.live import class_state, live_page
from apps.dashboards.sentences import class_sentence, type_sentence
from apps.dashboards.summaries import class_summaries, classes_table, freshness
from apps.fleet.lookup import find_class
from apps.fleet.models import EquipmentType
from apps.indices.answers import (
    Bathtub,
    WidthError,
    ahead_of_logs_notes,
    answer_bathtub,
    answer_indices,
    class_indices,
    reports_set_aside,
    type_in,
)
from apps.indices.models import ClassSnapshot
from apps.indices.questions import BathtubQuestion, IndicesQuestion
from apps.indices.snapshots import load_snapshot
from apps.indices.tables import bathtub_table, indices_table, scope_text
from apps.presentation.numbers import per_cent
from apps.presentation.tables import Table, render_page
from apps.reports.choices import Status
from apps.reports.queries import visible_reports
from apps.reports.tables import REPORT_COLUMNS, TOTAL_COLUMNS

_TYPES_CHARTED = 40
_SET_ASIDE_SHOWN = 50


@live_page(class_state)
def class_list(request: HttpRequest) -> HttpResponse:
    classes = class_summaries()
    context = {"classes": classes_table(classes), "freshness": freshness([summary.indices for summary in classes])}
    return render_page(request, "dashboards/classes.html", context)


@live_page(class_state)
def class_rates(request: HttpRequest, code: str) -> HttpResponse:
    ship_class = find_class(code)
    form = IndicesQuestion(request.GET, ship_class)
    context: dict[str, Any] = {"ship_class": ship_class, "form": form, "simulated": ship_class.simulated}
    if not form.is_valid():
        return render_page(request, "dashboards/class.html", context)
    indices = answer_indices(load_snapshot(ship_class), form)
    table = indices_table(
        indices,
        type_link=lambda row: type_url(ship_class.code, row.type, indices),
        failures_link=lambda row: type_url(ship_class.code, row.type, indices, "#records"),
    )
    if charted := [row for row in table.rows if row.rate is not None][:_TYPES_CHARTED]:
        chart = rates_figure(
            charted, [[row.name] for row in charted], indices.confidence, simulated=ship_class.simulated
        )
        which = "Highest failure rates" if len(charted) == _TYPES_CHARTED else "Failure rates"
        context["chart"] = Chart("rates", f"{which}, with {per_cent(indices.confidence)} limits", chart)
    sources = ship_class.totals.exclude(source="").values_list("source", flat=True)
    context |= {
        "sentence": class_sentence(indices),
        "scope": scope_text(indices),
        "rates": table,
        "sources": [] if indices.selection.filtered else sorted(set(sources)),
        "notes": indices.notes,
        "freshness": indices,
    }
    return render_page(request, "dashboards/class.html", context)


@live_page(class_state)
def equipment_type(request: HttpRequest, code: str, type_code: str) -> HttpResponse:
    snapshot = load_snapshot(find_class(code))
    ship_class, kind = snapshot.ship_class, type_in(snapshot, type_code)
    form = BathtubQuestion(request.GET, ship_class)
    context = {"ship_class": ship_class, "equipment_type": kind, "form": form, "simulated": ship_class.simulated}
    try:
        if form.is_valid():
            context |= _type_figures(request, snapshot, kind, answer_bathtub(snapshot, kind, form))
    except WidthError as error:
        form.add_error("width", str(error))
    return render_page(request, "dashboards/equipment_type.html", context)


def _type_figures(request: HttpRequest, snapshot: ClassSnapshot, kind: EquipmentType, curve: Bathtub) -> dict[str, Any]:
    ship_class, selection = snapshot.ship_class, curve.selection
    indices = class_indices(snapshot, selection, confidence=curve.confidence)
    row = next(row for row in indices.types if row.type == kind.code)
    reports = visible_reports(user_of(request)).exclude(status=Status.REJECTED)
    set_aside = reports_set_aside(snapshot, kind, selection) if row.set_aside else []
    totals = [] if selection.filtered else ship_class.totals.filter(equipment_type=kind)
    known = any(interval.rate is not None for interval in curve.intervals)
    return {
        "sentence": type_sentence(row, curve),
        "scope": scope_text(curve),
        "row": row,
        "notes": ahead_of_logs_notes([row]) + (curve.notes if known else []),
        "chart": known and Chart("bathtub", "Failure rate by age", bathtub_figure(curve, row.rate)),
        "intervals": bathtub_table(curve),
        "totals": Table("totals", TOTAL_COLUMNS, totals),
        "set_aside": Table(
            "set-aside",
            REPORT_COLUMNS,
            reports.filter(pk__in=set_aside[:_SET_ASIDE_SHOWN]),
            every_row=reports.filter(pk__in=set_aside).iterator(),
        ),
        "reports_url": reports_url(ship_class.code, kind.code, selection),
        "freshness": curve,
    }
