"""The failure report: its fields, and the rules of filing, closing and reviewing one."""

import datetime
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from apps.audit.trail import Author
from apps.fleet.fields import Choice, CodeName, Count, Day, Hours, StillOpen, YesNo
from apps.fleet.ledger import Ledger
from apps.fleet.lookup import unaccented
from apps.fleet.records import Conflict
from apps.reports.choices import Cause, Rejection, Severity, Status
from apps.reports.fields import MAX_PARTS, FailedParts, Moment, Power, as_kept, has_offset
from apps.reports.kinds import WORK_IDENTITY, WorkRecordKind
from apps.reports.models import FailureMode, FailureReport

CLASSIFICATION = ("significant", "cause", "severity", "mode")
PARTICULARS = (
    *("component", "manufacturer", "cid", "allowance_group", "serial"),
    *("previous_failure", "hours_since_failure", "checks_since_failure"),
)
"""The answers that the records supply. A report stores one only where it was corrected."""
REVIEW = ("status", "rejection", "review_note", "corrective_action", "action_closed")
_WHAT_HAPPENED = (
    *("cause_detail", "in_operation", "power", "part", "parts", "open", "down_at", "up_at"),
    *("repair_hours", "waiting_hours"),
)
_SEARCHED = attrgetter(
    "reference", "cause_detail", "remarks", "review_note", "corrective_action", "signed_by", *PARTICULARS[:5]
)
_ROUNDING_HOURS = 0.5
_CLOCK_CHANGE_HOURS = 24
_EMPTY: dict[str, Any] = {"required": False, "allow_null": True}


class FailureReportKind(WorkRecordKind):
    slug = "failure-reports"
    is_report = True
    related = (*WorkRecordKind.related, "reported_by", "reviewed_by", "failure_mode")
    identity = (*WORK_IDENTITY, *CLASSIFICATION, *_WHAT_HAPPENED, *PARTICULARS, *REVIEW, "signed_by", "signed_on")

    significant = YesNo(required=False, help_text="It put the equipment out of service at once. The default is true.")
    cause = Choice(Cause, required=False)
    severity = Choice(Severity, required=False, allow_blank=True)
    mode = CodeName(required=False, allow_blank=True, help_text="A code from `failure-modes`, such as VIB.")
    in_operation = YesNo(**_EMPTY, help_text="It failed while it was running.")
    power = Power(**_EMPTY, help_text="The plant's power at the time, in per cent, up to 150.")
    parts = FailedParts(required=False)
    open = StillOpen(
        required=False,
        help_text="The repair is not done, so a significant failure takes the unit out of its ship's readiness. "
        "The default is false, unless `down_at` is given without `up_at`.",
    )
    down_at = Moment(**_EMPTY, help_text="When it went down, by the ship's clock.")
    up_at = Moment(
        **_EMPTY,
        help_text="When it came back. This closes the report. Null opens it again, unless `open` is sent as false. "
        "With an offset from UTC, send `down_at` along, with its own: this is then kept by that clock.",
    )
    repair_hours = Hours(
        **_EMPTY,
        help_text="Active repair time. Empty is unknown, not 0. It does not lengthen a stated outage.",
    )
    waiting_hours = Hours(**_EMPTY, help_text="Waiting for parts, people or a chance to work.")
    previous_failure = Day(**_EMPTY)
    hours_since_failure = Hours(**_EMPTY)
    checks_since_failure = Count(**_EMPTY)
    signed_on = Day(**_EMPTY)
    status = Choice(Status, required=False, help_text="A rejected report does not count. Only engineers review.")
    rejection = Choice(Rejection, required=False, allow_blank=True, help_text="Why it is rejected.")
    action_closed = Day(**_EMPTY, help_text="When the corrective action was completed.")
    reported_by: serializers.Field = serializers.StringRelatedField(allow_null=True)
    reviewed_by: serializers.Field = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = FailureReport
        ref_name = "FailureReport"
        fields = [
            *("id", "hull", "tag", "type", "date", "reference", *CLASSIFICATION, *_WHAT_HAPPENED),
            *("down_hours", "cost", "remarks", "outgoing", *PARTICULARS, "signed_by", "signed_on", *REVIEW),
            *("reported_by", "reported_at", "reviewed_by", "reviewed_at"),
        ]

    def build(self, record: FailureReport, values: dict[str, Any], ledger: Ledger) -> None:
        before = None
        if record.pk or not values.keys().isdisjoint(REVIEW):
            before = {name: getattr(record, name) for name in (*CLASSIFICATION, *REVIEW, "equipment_id", "date")}
        if "mode" in values:
            mode = values.pop("mode")
            record.failure_mode = ledger.listed(FailureMode, mode, "mode") if mode else None
        if "part" in values or "parts" in values:
            _settle_parts(record, values)
        if record.pk or "down_at" in values or "up_at" in values:
            _settle_outage(record, values, restoring=ledger.restoring)
        super().build(record, values, ledger)
        if not record.pk:
            record.reported_by = ledger.author.user
        if before and not ledger.restoring:
            _review(record, before, ledger, deciding="status" in values)
        words = " ".join(_SEARCHED(record))
        for part in record.parts:
            words += " " + " ".join(map(str, part.values()))
        record.search_text = unaccented(words)

    def contradictions(self, records: Sequence[Any]) -> Iterator[Conflict]:
        for report in records:
            for field, message in _contradictions(report):
                yield Conflict(report, field, message)

    def forbids_withdrawal(self, record: FailureReport, author: Author) -> str | None:
        reviewed = record.status != Status.SUBMITTED and not author.manages_fleet
        return "This report has been reviewed, so only an engineer can do that." if reviewed else None


def _settle_parts(record: FailureReport, values: dict[str, Any]) -> None:
    """`part` is the names of `parts`. Whichever of the two was changed sets the other."""
    parts, names = values.pop("parts", record.parts), values.pop("part", record.part)
    if parts == record.parts and names != record.part:
        known = {part["name"]: part for part in parts}
        parts = [known.get(name.strip(), {"name": name.strip()}) for name in names.split(";") if name.strip()]
        if len(parts) > MAX_PARTS or any(len(part["name"]) > 100 for part in parts):
            raise serializers.ValidationError({"part": f"Name up to {MAX_PARTS} parts, each in 100 characters."})
    record.parts, record.part = parts, "; ".join(part["name"] for part in parts)


def _put_on_one_clock(record: FailureReport, values: dict[str, Any]) -> None:
    """That of `down_at`. An offset is not kept, so one time that has it cannot be set against one that has not."""
    times = {name: moment for name in ("down_at", "up_at") if (moment := values.get(name, getattr(record, name)))}
    with_offset = [name for name, moment in times.items() if has_offset(moment)]
    if len(with_offset) == 2:
        times["up_at"] = times["up_at"].astimezone(times["down_at"].tzinfo)
    elif with_offset and len(times) == 2:
        lone = "Give both times together with their offsets from UTC, or this one by the ship's clock, with none."
        raise serializers.ValidationError({with_offset[0]: lone})
    # A lone time stays marked, since an import may yet set it against a stored one.
    values |= {name: as_kept(moment, had_offset=len(with_offset) == 1) for name, moment in times.items()}


def _settle_outage(record: FailureReport, values: dict[str, Any], *, restoring: bool) -> None:
    """Down hours follow from the two times, unless they were given otherwise: clocks are changed at sea."""
    _put_on_one_clock(record, values)
    down_at, up_at = values.get("down_at", record.down_at), values.get("up_at", record.up_at)
    stated = values.get("down_hours", record.down_hours)
    was, between = _hours_between(record.down_at, record.up_at), _hours_between(down_at, up_at)
    far = stated is not None and between is not None and abs(stated - between) > _CLOCK_CHANGE_HOURS
    if stated in (None, was):
        values["down_hours"] = between
    elif not restoring and far and between != was and stated == record.down_hours:
        outdated = f"This is still {stated:g}, but the times are now {between:g} h apart. Correct it, or clear it."
        raise serializers.ValidationError({"down_hours": outdated})
    if values.get("open") and not record.open and up_at and up_at == record.up_at:
        raise serializers.ValidationError({"up_at": "Clear this to open the report again."})
    if up_at:
        values["open"] = False
    elif not record.pk or (record.up_at and not restoring):
        values.setdefault("open", down_at is not None)


def _hours_between(start: datetime.datetime | None, end: datetime.datetime | None) -> float | None:
    return round((end - start).total_seconds() / 3600, 2) if start and end else None


def _review(record: FailureReport, before: dict[str, Any], ledger: Ledger, *, deciding: bool) -> None:
    changed = [name for name, value in before.items() if getattr(record, name) != value]
    if not ledger.author.manages_fleet:
        if reserved := [name for name in changed if name in REVIEW]:
            raise serializers.ValidationError({reserved[0]: "Only an engineer reviews a report."})
        if changed and before["status"] != Status.SUBMITTED:
            field = changed[0].replace("equipment_id", "tag")
            raise serializers.ValidationError(
                {field: "The report has been reviewed, so only an engineer can change this."}
            )
    reviewing = (deciding and ledger.author.manages_fleet) or record.status == Status.ACCEPTED
    reclassified = record.pk and reviewing and record.status != Status.REJECTED and set(changed) & set(CLASSIFICATION)
    if reclassified and not record.review_note:
        raise serializers.ValidationError({"review_note": "Say why the report is reclassified. The crew will see it."})
    if "status" in changed or reclassified:
        reviewed = record.status != Status.SUBMITTED
        record.reviewed_by, record.reviewed_at = (ledger.author.user, timezone.now()) if reviewed else (None, None)
        if record.status != Status.REJECTED and "rejection" not in changed:
            record.rejection = ""


def _outlasts_the_outage(report: FailureReport, hours: float | None) -> bool:
    """A lesser failure may wait, and be repaired, while the unit runs."""
    down = report.down_hours
    return report.significant and down is not None and 0 <= down < (hours or 0) - _ROUNDING_HOURS


def _hours_since(report: FailureReport) -> int:
    """With a day's slack, since a ship's clock may be ahead of ours."""
    return 24 * ((timezone.now().date() - report.date).days + 2)


def _not_yet_passed(report: FailureReport, hours: float | None) -> str:
    return f"{hours or 0:g} hours is more than have passed since the failure, on {report.date}."


def overlong_repair(report: FailureReport) -> str | None:
    """What is wrong, if it outlasts the outage, or the time since the failure."""
    advice = "Give the time on the clock, not man-hours."
    if _outlasts_the_outage(report, report.repair_hours):
        return f"It was down for only {report.down_hours:g} h. {advice}"
    if (report.repair_hours or 0) > _hours_since(report):
        return f"{_not_yet_passed(report, report.repair_hours)} {advice}"
    return None


def overlong_wait(report: FailureReport) -> str | None:
    if report.waiting_hours and _outlasts_the_outage(report, report.waiting_hours + (report.repair_hours or 0)):
        repair = f", with {report.repair_hours:g} h of repair" if report.repair_hours else ""
        return f"It was down for only {report.down_hours:g} h{repair}. Give only the waiting within that time."
    return None


def overlong_outage(report: FailureReport) -> str | None:
    """What is wrong, if its down hours pass its two times by more than a change of the ship's clock can explain."""
    between = _hours_between(report.down_at, report.up_at)
    if between is not None and (report.down_hours or 0) > between + _CLOCK_CHANGE_HOURS:
        return f"The two times are only {between:g} h apart. Leave this empty to take that, or correct them."
    return None


def _contradictions(report: FailureReport) -> Iterator[tuple[str, str]]:
    if report.down_at and report.down_at.date() < report.date:
        yield "down_at", f"{report.down_at:%Y-%m-%d} is before the date of failure, {report.date}."
    if report.up_at and (report.up_at < report.down_at if report.down_at else report.up_at.date() < report.date):
        event = "went down" if report.down_at else f"failed, on {report.date}"
        yield "up_at", f"It cannot come back before it {event}."
    if report.down_at and report.up_at and (fault := overlong_repair(report)):
        yield "repair_hours", fault
    elapsed = _hours_since(report)
    for name in ("down_hours", "waiting_hours"):
        if (hours := getattr(report, name) or 0) > elapsed:
            yield name, _not_yet_passed(report, hours)
    if report.previous_failure and report.previous_failure > report.date:
        yield "previous_failure", f"{report.previous_failure} is after this failure, on {report.date}."
    if report.status == Status.REJECTED and not report.rejection:
        yield "rejection", f"A rejection needs its reason: {', '.join(Rejection.labels).lower()}."
    if report.status != Status.REJECTED and report.rejection:
        yield "rejection", "Only a rejected report has a reason for rejection."
    if report.action_closed and not report.corrective_action:
        yield "corrective_action", "Say what the action was before closing it."
    if report.action_closed and report.action_closed < report.date:
        yield "action_closed", f"{report.action_closed} is before the failure, on {report.date}."
