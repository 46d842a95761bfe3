from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from apps.audit.models import STANDING, Record
from apps.fleet.models import Coded, EquipmentType, ShipClass, UnitRecord, hours_in_range
from apps.reports.choices import Cause, MaintenanceAction, Rejection, Severity, Status

# Damage from outside is no failure of the equipment's, but the unit is out all the same.
DAYS_TO_GO_DOWN = 1
"""A significant failure whose outage begins later than this after its date is stored, but doubted."""
AWAITS_REPAIR = Q(open=True, rejection__in=("", Rejection.OUTSIDE_CAUSE))


class FailureMode(Coded):
    """How a failure shows itself."""

    kind_slug = "failure-modes"

    def __str__(self) -> str:
        return f"{self.name} ({self.code.upper()})" if self.name else self.code.upper()


class WorkRecord(UnitRecord):
    reference = models.CharField(max_length=100, blank=True, help_text="Unique in its ship, such as a job number.")
    down_hours = models.FloatField(null=True, blank=True)
    cost = models.DecimalField(max_digits=15, decimal_places=2, null=True, blank=True)
    remarks = models.TextField(max_length=20_000, blank=True)

    class Meta:
        abstract = True
        ordering = ["-date", "-pk"]
        indexes = [models.Index(fields=["date", "id"], name="%(class)s_by_date")]
        constraints = [
            models.UniqueConstraint(
                fields=["ship", "reference"], condition=STANDING & ~Q(reference=""), name="%(class)s_reference_unique"
            ),
            hours_in_range("down_hours", "%(class)s_down_hours_in_range"),
            models.CheckConstraint(condition=Q(cost__gte=0), name="%(class)s_cost_not_negative"),
        ]


def _text(length: int, help_text: str = "") -> Any:
    return models.CharField(max_length=length, blank=True, help_text=help_text)


def _correction(length: int) -> Any:
    return _text(length, "Only where the register's is wrong.")


class FailureReport(WorkRecord):
    searched = ("search_text",)
    searched_by = "contains"

    significant = models.BooleanField(default=True)
    cause = models.CharField(max_length=30, choices=Cause, default=Cause.UNKNOWN)
    cause_detail = _text(200, "The cause in words, where it is `other`.")
    severity = models.CharField(max_length=10, choices=Severity, blank=True)
    failure_mode = models.ForeignKey(FailureMode, models.PROTECT, null=True, blank=True)
    in_operation = models.BooleanField(null=True, blank=True)
    power = models.FloatField(null=True, blank=True)
    parts = models.JSONField(default=list, blank=True)
    part = _text(2040, "The names of the failed parts, separated by semicolons.")

    open = models.BooleanField(default=False)
    down_at = models.DateTimeField(null=True, blank=True)
    up_at = models.DateTimeField(null=True, blank=True)
    repair_hours = models.FloatField(null=True, blank=True)
    waiting_hours = models.FloatField(null=True, blank=True)

    component = _correction(200)
    manufacturer = _correction(200)
    cid = _correction(100)
    allowance_group = _correction(100)
    serial = _correction(100)
    previous_failure = models.DateField(null=True, blank=True)
    hours_since_failure = models.FloatField(null=True, blank=True)
    checks_since_failure = models.PositiveIntegerField(null=True, blank=True)

    signed_by = _text(200, "Who signs it, where that is not the user who files it.")
    signed_on = models.DateField(null=True, blank=True)
    reported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    reported_at = models.DateTimeField(default=timezone.now, editable=False)

    status = models.CharField(max_length=10, choices=Status, default=Status.SUBMITTED)
    rejection = models.CharField(max_length=20, choices=Rejection, blank=True)
    review_note = models.TextField(max_length=2000, blank=True, help_text="The reviewer's reason, which the crew see.")
    reviewed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    reviewed_at = models.DateTimeField(null=True, editable=False)
    corrective_action = models.TextField(max_length=5000, blank=True)
    action_closed = models.DateField(null=True, blank=True)

    search_text = models.TextField(
        blank=True, editable=False, help_text="All its words, those of its parts too, folded."
    )

    class Meta(WorkRecord.Meta):
        indexes = [
            *WorkRecord.Meta.indexes,
            models.Index(fields=["ship"], condition=Q(open=True), name="open_reports"),
            # Lists are counted from this alone, which is a tenth of the table's size.
            models.Index(fields=["status", "withdrawn", "load"], name="reports_counted"),
            models.Index(fields=["date"], condition=Q(open=True), name="open_reports_by_date"),
            models.Index(
                fields=["date"], condition=Q(significant=True, open=False, repair_hours=None), name="untimed_reports"
            ),
            models.Index(fields=["date"], condition=~Q(corrective_action=""), name="reports_with_actions"),
        ]
        constraints = [
            *WorkRecord.Meta.constraints,
            *(
                hours_in_range(field, f"report_{field}_in_range")
                for field in ("repair_hours", "waiting_hours", "hours_since_failure", "power")
            ),
            models.CheckConstraint(condition=Q(cause__in=Cause.values), name="report_cause_known"),
            models.CheckConstraint(condition=Q(severity__in=["", *Severity.values]), name="report_severity_known"),
            models.CheckConstraint(
                condition=Q(status=Status.REJECTED, rejection__in=Rejection.values)
                | Q(status__in=[Status.SUBMITTED, Status.ACCEPTED], rejection=""),
                name="report_rejected_with_a_reason",
            ),
            models.CheckConstraint(condition=Q(up_at__gte=F("down_at")), name="report_back_after_down"),
            models.CheckConstraint(condition=Q(open=False) | Q(up_at=None), name="report_open_until_back"),
        ]

    @property
    def mode(self) -> str:
        return self.failure_mode.code if self.failure_mode else ""

    @property
    def verdict(self) -> str:
        """What review has made of it, in a few words."""
        if self.status == Status.REJECTED:
            return f"Rejected: {self.get_rejection_display().lower()}"
        return self.get_status_display() + " with a note" * bool(self.review_note)

    @property
    def standing(self) -> str:
        """What has become of it and of its repair."""
        return "Withdrawn" if self.withdrawn else self.verdict + ", open" * self.awaits_repair

    @property
    def dates_disagree(self) -> bool:
        return bool(self.significant and self.down_at and (self.down_at.date() - self.date).days > DAYS_TO_GO_DOWN)

    @property
    def awaits_repair(self) -> bool:
        """As `AWAITS_REPAIR` has it."""
        return self.open and self.rejection in ("", Rejection.OUTSIDE_CAUSE)


class Photograph(Record):
    """Kept in the database, so that a report and its photographs are stored together or not at all."""

    holds_its_parents = False

    report = models.ForeignKey(FailureReport, models.PROTECT)
    digest = models.CharField(max_length=64, help_text="SHA-256 of the file as it was sent.")
    image = models.BinaryField()
    thumbnail = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"photograph {self.pk}"


class Maintenance(WorkRecord):
    kind = models.CharField(max_length=10, choices=MaintenanceAction)

    class Meta(WorkRecord.Meta):
        verbose_name = "maintenance record"
        constraints = [
            *WorkRecord.Meta.constraints,
            models.CheckConstraint(condition=Q(kind__in=MaintenanceAction.values), name="maintenance_kind_known"),
        ]


class ExperienceTotal(Record):
    """Counts and unit-hours with no single reports behind them: a paper's table, an older system."""

    ship_class = models.ForeignKey(ShipClass, models.PROTECT, related_name="totals")
    equipment_type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="totals")
    failures = models.PositiveIntegerField()
    significant = models.PositiveIntegerField(null=True, blank=True, help_text="Of the failures. Empty: all of them.")
    unit_hours = models.FloatField()
    age_from = models.FloatField(null=True, blank=True)
    age_to = models.FloatField(null=True, blank=True)
    repair_hours = models.FloatField(null=True, blank=True)
    source = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = "total"
        constraints = [
            models.CheckConstraint(
                condition=Q(significant__lte=F("failures")), name="total_significant_within_failures"
            ),
            hours_in_range("unit_hours", "total_unit_hours_in_range"),
            models.CheckConstraint(condition=Q(unit_hours__gt=0) | Q(failures=0), name="total_failures_have_hours"),
            hours_in_range("repair_hours", "total_repair_hours_in_range"),
            hours_in_range("age_from", "total_age_from_in_range"),
            hours_in_range("age_to", "total_age_to_in_range"),
            models.CheckConstraint(
                condition=Q(age_from=None, age_to=None)
                | Q(age_from__isnull=False, age_to__isnull=False, age_to__gt=F("age_from")),
                name="total_age_band_whole",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.failures} failures of {self.type_code} in {self.unit_hours:g} h"

    @property
    def significant_failures(self) -> int:
        return self.failures if self.significant is None else self.significant

    @property
    def class_code(self) -> str:
        return self.ship_class.code

    @property
    def type_code(self) -> str:
        return self.equipment_type.code
