"""The analyses of a table of hours that someone uploads."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import fleet_wide, user_of
from apps.analyses.lifetimes import Lifetimes
from apps.analyses.models import UploadedTable
from apps.analyses.questions import FitQuestion
from apps.analyses.table_fits import TableFit, fit_table
from apps.analyses.telling import lifetimes_sentence, trend_sentence
from apps.analyses.uploads import TableUpload
from apps.dashboards.panels.life import bathtub_panels, lifetime_panels, trend_panels
from apps.indices.answers import WidthError
from apps.presentation.tables import render_page

_LISTED = 50


@fleet_wide
def upload(request: HttpRequest) -> HttpResponse:
    form = TableUpload(request.POST if request.method == "POST" else None, request.FILES or None, label_suffix="")
    if form.is_valid():
        kept = UploadedTable(name=form.name, user=user_of(request))
        kept.keep(form.table)
        return redirect(kept)
    tables = UploadedTable.objects.filter(user=user_of(request)).defer("columns")[:_LISTED]
    return render(request, "dashboards/fit_upload.html", {"form": form, "tables": tables})


@fleet_wide
def fitted(request: HttpRequest, number: int) -> HttpResponse:
    kept = get_object_or_404(UploadedTable, pk=number)
    own = kept.user_id == user_of(request).pk or user_of(request).manages_users
    if request.method == "POST" and own:
        kept.delete()
        return redirect("fits")
    table, form = kept.table, FitQuestion(request.GET)
    for name in ("distribution", "reliability", "hours", "at_age"):
        form.fields[name].label = str(form.fields[name].label).replace(", h", f", {table.time_unit}")
        if "unit" in table.columns:
            form.hide(name)
    context: dict[str, Any] = {"kept": kept, "own": own, "form": form, "unfolded": request.GET}
    try:
        context |= _figures(fit_table(table, form)) if form.is_valid() else {}
    except WidthError as error:
        form.add_error("width", str(error))
    return render_page(request, "dashboards/fit.html", context)


def _figures(fit: TableFit) -> dict[str, Any]:
    found, confidence, unit = fit.result, fit.confidence, fit.time_unit
    if isinstance(found, Lifetimes):
        sentence, panels = lifetimes_sentence(found, confidence, unit), lifetime_panels(found, confidence, unit)
    else:
        sentence, panels = trend_sentence(found), trend_panels(found, confidence, unit=unit)
    return {
        "sentence": sentence,
        "notes": found.notes,
        "panels": panels + bathtub_panels(fit.intervals, fit.fit, confidence, "bathtub", unit=unit, oldest=fit.oldest),
    }
