"""Failure rates: the classes, one class's types, and one type's bathtub."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.accounts.access import user_of
from apps.analyses.answers import answer_trend
from apps.analyses.repairs import Repairs
from apps.analyses.telling import trend_sentence
from apps.dashboards.figures.base import Chart
from apps.dashboards.figures.rates import rates_figure
from apps.dashboards.links import changed, reports_url, type_url, view_tabs
from apps.dashboards.live import class_state, live_page
from apps.dashboards.panels.life import bathtub_panels, trend_panels
from apps.dashboards.sentences import class_sentence, phases_sentence, type_sentence
from apps.dashboards.summaries import class_summaries, classes_table, freshness
from apps.fleet.lookup import find_class
from apps.fleet.models import EquipmentType
from apps.indices.answers import (
    Bathtub,
    WidthError,
    ages_of,
    answer_bathtub,
    answer_indices,
    assumed_age_notes,
    class_indices,
    exposure_notes,
    reports_set_aside,
    type_in,
)
from apps.indices.models import ClassSnapshot
from apps.indices.questions import BathtubQuestion, IndicesQuestion
from apps.indices.snapshots import every_snapshot, load_snapshot
from apps.indices.tables import indices_table, scope_text
from apps.indices.wear import hidden_wear, wear_notes, wear_of, wears_since_overhaul
from apps.presentation.links import path_to
from apps.presentation.numbers import per_cent
from apps.presentation.tables import Table, render_page
from apps.reports.choices import Status
from apps.reports.queries import visible_reports
from apps.reports.tables import REPORT_COLUMNS, TOTAL_COLUMNS

_TYPES_CHARTED = 40
_SET_ASIDE_SHOWN = 50


@live_page(class_state)
def class_list(request: HttpRequest) -> HttpResponse:
    classes = class_summaries(every_snapshot())
    context = {"classes": classes_table(classes), "freshness": freshness([summary.indices for summary in classes])}
    return render_page(request, "dashboards/classes.html", context)


@live_page(class_state)
def class_rates(request: HttpRequest, code: str) -> HttpResponse:
    snapshot = load_snapshot(find_class(code))
    ship_class, form = snapshot.ship_class, IndicesQuestion(request.GET, snapshot)
    context: dict[str, Any] = {"ship_class": ship_class, "form": form, "simulated": ship_class.simulated}
    context["tabs"] = view_tabs(request, ship_class.code)
    if not form.is_valid():
        return render_page(request, "dashboards/class.html", context)
    indices = answer_indices(snapshot, form)
    table = indices_table(
        indices,
        type_link=lambda row: type_url(ship_class.code, row.type, indices),
        failures_link=lambda row: type_url(ship_class.code, row.type, indices, "#records"),
        worn=hidden_wear(snapshot, indices.types, indices.selection),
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
        "notes": wear_notes(snapshot, indices.types, indices.selection) + indices.notes,
        "freshness": indices,
    }
    return render_page(request, "dashboards/class.html", context)


@live_page(class_state)
def equipment_type(request: HttpRequest, code: str, type_code: str) -> HttpResponse:
    snapshot = load_snapshot(find_class(code))
    ship_class, kind = snapshot.ship_class, type_in(snapshot, type_code)
    form = BathtubQuestion(request.GET, snapshot, kind.code)
    context = {"ship_class": ship_class, "equipment_type": kind, "form": form, "simulated": ship_class.simulated}
    context["tabs"] = view_tabs(request, ship_class.code, kind.code)
    try:
        if form.is_valid():
            context |= _type_figures(request, snapshot, kind, form)
    except WidthError as error:
        form.add_error("width", str(error))
    return render_page(request, "dashboards/equipment_type.html", context)


def _type_figures(
    request: HttpRequest, snapshot: ClassSnapshot, kind: EquipmentType, form: BathtubQuestion
) -> dict[str, Any]:
    curve, trend = answer_bathtub(snapshot, kind, form), answer_trend(snapshot, kind.code, form).result
    ship_class, selection, simulated = snapshot.ship_class, curve.selection, snapshot.ship_class.simulated
    indices = class_indices(snapshot, selection, confidence=curve.confidence, type_code=kind.code)
    row = next(row for row in indices.types if row.type == kind.code)
    reports = visible_reports(user_of(request)).exclude(status=Status.REJECTED)
    set_aside = reports_set_aside(snapshot, kind, selection) if row.set_aside else []
    totals = [] if selection.filtered else ship_class.totals.filter(equipment_type=kind)
    by_age = bathtub_panels(
        curve.intervals,
        curve.fit,
        curve.confidence,
        f"{kind.code}-bathtub",
        curve.age,
        simulated=simulated,
        oldest=curve.oldest,
    )
    if both := curve.fit.early.supported and curve.fit.wear_out.supported and curve.age != "ship":
        note = "The rate both falls and rises with age, which neither one trend nor a power law can follow."
        trend = replace(trend, notes=[*trend.notes, note])
    if curve.age == "ship":  # the trend still goes by the units' own ages
        own_ages = ages_of(snapshot, kind.code, selection, curve.confidence, "new")
        trend = replace(trend, notes=[*trend.notes, *assumed_age_notes(own_ages)])
    over_time = trend_panels(trend, curve.confidence, curve.age, simulated=simulated)
    elsewhere = _wear_elsewhere(request, snapshot, curve)
    of_the_curve = curve.notes * bool(by_age or curve.age == "ship")  # which say why there may be none
    verdicts = [
        *[trend_sentence(trend)] * bool(over_time and (trend.trend or not both)),
        *[phases_sentence(curve)] * bool(by_age and not (_at_odds(curve, trend) or elsewhere)),
    ]
    return {
        "sentence": " ".join([type_sentence(row, curve), *(reversed(verdicts) if both else verdicts)]).strip(),
        "scope": scope_text(curve),
        "row": row,
        "hidden_wear": elsewhere,
        "notes": exposure_notes([row]) + trend.notes * bool(over_time) + of_the_curve,
        "panels": [*over_time[:1], *by_age[:1], *over_time[1:], *by_age[1:]],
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


def _at_odds(curve: Bathtub, trend: Repairs) -> bool:
    """The trend's one test can show what the phases' many cannot, and the answer should not then deny it."""
    return bool(trend.trend) and not (curve.fit.early.supported or curve.fit.wear_out.supported)


def _wear_elsewhere(request: HttpRequest, snapshot: ClassSnapshot, curve: Bathtub) -> tuple[str, str, str] | None:
    """Why none shows here, where it does, and that address. Renewals make a sawtooth of the rate by age since new."""
    if curve.age != "new" or curve.fit.wear_out.supported:
        return None
    code, selection = curve.equipment_type.code, curve.selection
    if wears_since_overhaul(snapshot, code, selection, curve.confidence):
        why = "These units are overhauled, which hides their wear here."
        return why, "By age since overhaul, wear-out is shown.", changed(request, age="overhaul")
    if wear_of(snapshot, code, selection, selection.part):
        lifetimes = path_to("lifetimes", snapshot.ship_class.code, code)
        why = "If a repair leaves it as new, that hides its wear here."
        return (
            why,
            "The times between failures show wear.",
            lifetimes + changed(request, life="between", age="overhaul"),
        )
    return None
