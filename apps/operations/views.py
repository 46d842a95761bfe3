"""/healthz for monitors, and the status page for administrators."""

import shutil
from importlib.metadata import version

from celery import current_app
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from kombu.exceptions import OperationalError

from apps.accounts.access import for_administrators
from apps.audit.models import Action, Change
from apps.indices.claims import try_again
from apps.operations.status import find_status
from apps.presentation.numbers import figure, plain
from apps.presentation.tables import Table, number_column, render_page, text_column

_COLUMNS = [
    text_column("Work", "what"),
    number_column("Due for", "seconds", plain, "s"),
    number_column("Attempts", "attempts", plain),
    text_column("Given up, after", "problem"),
]


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Only the database makes it fail: without workers, crews can still report."""
    try:
        found = find_status()
    except Error:
        return JsonResponse({"status": "failing", "database": "unreachable"}, status=503)
    return JsonResponse(
        {
            "status": "degraded" if found.troubles else "ok",
            "database": "ok",
            "worker": "ok" if found.worker_alive else "silent",
            "heartbeat_seconds": found.heartbeat_seconds,
            "due": len(found.due),
            "due_seconds": found.due_seconds,
            "given_up": found.given_up,
        }
    )


def _broker() -> str:
    if not settings.REDIS_URL:
        return "In the worker's own memory"
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError:
        return "Redis, which cannot be reached"
    return "Redis"


def _last_backup() -> str:
    made = Change.objects.filter(kind="backups").first()
    if made and made.action == Action.RESTORED:
        return f"None since it was restored from {made.subject}"
    return (
        f"{made.at:%Y-%m-%d %H:%M} UTC, to {made.subject}"
        if made
        else "None is on record. The command is: fleetrel backup FILE"
    )


@never_cache
@for_administrators
def status_page(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        try_again()
        messages.success(request, "The workers will try again.")
        return redirect("status")
    found, disk = find_status(), shutil.disk_usage(settings.DATA_FOLDER)
    facts = {
        "Database": f"{connection.display_name} {'.'.join(map(str, connection.get_database_version()))}",
        "Broker": _broker(),
        "Worker's heartbeat": f"{plain(found.heartbeat_seconds)} s ago, from {found.worker}"
        if found.worker
        else "Never",
        "Oldest due work": f"{plain(found.due_seconds)} s" if found.due else "None is due",
        "Last backup": _last_backup(),
        "Free in the data folder": f"{figure(disk.free / 1e9)} GB of {figure(disk.total / 1e9)} GB",
        "FleetRel": version("fleetrel"),
    }
    context = {"status": found, "facts": facts, "due": Table("due-work", _COLUMNS, found.due)}
    return render_page(request, "operations/status.html", context)
