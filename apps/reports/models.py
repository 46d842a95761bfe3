from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from apps.fleet.models import EquipmentType, Record, ShipClass, UnitRecord, hours_in_range


class Cause(models.TextChoices):
    """The causes on form NAVSHIPS 3621, Report of Equipment Failure."""

    CRACKED = "cracked-or-chipped-part", "Cracked or chipped part"
    WELD = "failure-of-weld", "Failure of weld"
    LOOSE = "loose-connection", "Loose connection"
    LEAK = "leak", "Leak"
    CLEARANCE = "excessive-part-clearance", "Excessive part clearance"
    LUBRICATION = "lack-of-lubrication", "Lack of lubrication"
    INSULATION = "insulation-failure", "Insulation failure"
    FUNGUS = "fungus", "Fungus"
    CONTROL = "failure-of-control", "Failure of control"
    INSTALLATION = "improperly-installed", "Improperly installed"
    WATER = "water", "Water"
    CORROSION = "corrosion", "Corrosion"
    FOREIGN_MATTER = "foreign-matter", "Foreign matter"
    HEAT = "excessive-heat", "Excessive heat"
    VIBRATION = "vibration", "Vibration"
    UNKNOWN = "unknown", "Unknown"
    OTHER = "other", "Other"


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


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
                fields=["ship", "reference"], condition=~Q(reference=""), name="%(class)s_reference_unique"
            ),
            hours_in_range("down_hours", "%(class)s_down_hours_in_range"),
            models.CheckConstraint(condition=Q(cost__gte=0), name="%(class)s_cost_not_negative"),
        ]


class FailureReport(WorkRecord):
    significant = models.BooleanField(default=True, help_text="It put the equipment out of service at once.")
    cause = models.CharField(max_length=30, choices=Cause, default=Cause.UNKNOWN)
    cause_detail = models.CharField(max_length=200, blank=True, help_text="The cause in words, where it is `other`.")
    part = models.CharField(max_length=200, blank=True, help_text="The part that failed.")
    repair_hours = models.FloatField(null=True, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.SUBMITTED)
    reported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, editable=False)
    reported_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta(WorkRecord.Meta):
        constraints = [
            *WorkRecord.Meta.constraints,
            hours_in_range("repair_hours", "report_repair_hours_in_range"),
            models.CheckConstraint(condition=Q(cause__in=Cause.values), name="report_cause_known"),
            models.CheckConstraint(condition=Q(status__in=Status.values), name="report_status_known"),
        ]


class MaintenanceAction(models.TextChoices):
    CHECK = "check"
    SERVICE = "service"
    OVERHAUL = "overhaul"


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
