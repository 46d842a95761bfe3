import datetime
import re
import unicodedata
from typing import Any, ClassVar

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Length, Lower

from apps.audit.models import STANDING, Change, Record

MAX_HOURS = 1e12


def to_code(name: str) -> str:
    """The code for a class or type, however it was typed: `Fire Pump` and `fire-pump` are one type."""
    return re.sub(r"[^\w.+]+", "-", unicodedata.normalize("NFC", name).lower()).strip("-.")


def by_number(field: str) -> tuple[Any, ...]:
    """An order in which D2 comes before D10."""
    return models.Func(field, models.Value("0123456789"), function="RTRIM"), Length(field), field


def hours_in_range(field: str, name: str) -> models.CheckConstraint:
    """The upper bound also keeps out infinity, and NaN, which PostgreSQL sorts above every number."""
    return models.CheckConstraint(condition=Q(**{f"{field}__gte": 0, f"{field}__lte": MAX_HOURS}), name=name)


class DaysBetween(models.Func):
    """The first date minus the second."""

    template = "(%(expressions)s)"
    arg_joiner = " - "
    output_field = models.IntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="(julianday(%(expressions)s))", arg_joiner=") - julianday(")


class Coded(Record):
    kind_slug: ClassVar[str]
    """Names this kind of record in routes, pages and the audit trail."""

    code = models.CharField(max_length=100)
    name = models.CharField(max_length=200, blank=True)

    class Meta:
        abstract = True
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["code"], condition=STANDING, name="%(class)s_code_unique"),
            models.CheckConstraint(condition=~Q(code=""), name="%(class)s_has_code"),
        ]

    def __str__(self) -> str:
        return self.name or self.code.replace("-", " ").capitalize()


class ShipClass(Coded):
    kind_slug = "classes"
    simulated = models.BooleanField(default=False, editable=False)
    data_version = models.BigIntegerField(default=0, editable=False, help_text="Raised by each write to its records.")
    register_version = models.BigIntegerField(
        default=0, editable=False, help_text="That of its last write to anything but reports."
    )
    due_since = models.DateTimeField(null=True, editable=False, help_text="Of the first write that its figures lack.")

    class Meta(Coded.Meta):
        verbose_name = "class"
        verbose_name_plural = "classes"


class Basis(models.TextChoices):
    STEAMING = "steaming", "steaming hours"
    RUNNING = "running", "running hours"
    CALENDAR = "calendar", "calendar hours"


class EquipmentType(Coded):
    kind_slug = "equipment-types"
    basis = models.CharField(max_length=10, choices=Basis, default=Basis.STEAMING)

    class Meta(Coded.Meta):
        constraints = [
            *Coded.Meta.constraints,
            models.CheckConstraint(condition=Q(basis__in=Basis.values), name="type_basis_known"),
        ]


class System(Coded):
    """What a group of equipment does for the ship, such as propulsion."""

    kind_slug = "systems"


class Ship(Record):
    hull = models.CharField(max_length=50)
    ship_class = models.ForeignKey(ShipClass, models.PROTECT, related_name="ships")
    name = models.CharField(max_length=200, blank=True)
    commissioned = models.DateField(null=True, blank=True)

    class Meta:
        ordering = by_number("hull")
        constraints = [
            models.UniqueConstraint(Lower("hull"), condition=STANDING, name="hull_unique_in_any_case"),
            models.CheckConstraint(condition=~Q(hull=""), name="ship_has_hull"),
        ]

    def __str__(self) -> str:
        return f"{self.hull} {self.name}".strip()

    @property
    def class_code(self) -> str:
        return self.ship_class.code


class ShipRecord(Record):
    ship = models.ForeignKey(Ship, models.PROTECT)

    class Meta:
        abstract = True

    @staticmethod
    def version_of_all() -> tuple[object, ...]:
        """Differs after any write. The trail alone would not do, since its entries may commit out of order."""
        classes = ShipClass._base_manager.aggregate(sum=models.Sum("data_version"))
        return classes["sum"], Change.objects.values_list("pk", "at").first()

    @property
    def hull(self) -> str:
        return self.ship.hull

    @property
    def simulated(self) -> bool:
        return self.ship.ship_class.simulated


class Equipment(ShipRecord):
    """One unit, fitted from `installed` (inclusive) to `removed` (exclusive). Its replacement takes the same tag."""

    searched = ("tag", "name", "manufacturer", "model", "cid", "allowance_group", "serial")
    searched_by = "icontains"

    tag = models.CharField(max_length=100)
    equipment_type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="units")
    installed = models.DateField(null=True, blank=True)
    removed = models.DateField(null=True, blank=True)
    system = models.ForeignKey(System, models.PROTECT, null=True, blank=True, related_name="units")
    name = models.CharField(max_length=200, blank=True, help_text="What the crew call it.")
    manufacturer = models.CharField(max_length=200, blank=True)
    model = models.CharField(max_length=100, blank=True)
    cid = models.CharField(max_length=100, blank=True, help_text="Its component identification number.")
    allowance_group = models.CharField(max_length=100, blank=True)
    serial = models.CharField(max_length=100, blank=True)
    initial_hours = models.FloatField(null=True, blank=True, help_text="Its age when its logged hours begin.")
    reports_version = models.BigIntegerField(
        null=True,
        editable=False,
        help_text="Its class's data version when one of its reports was last written by itself.",
    )

    class Meta:
        ordering = ["ship_id", "tag", "pk"]
        verbose_name = "unit"
        indexes = [
            models.Index(
                fields=["reports_version"], condition=Q(reports_version__isnull=False), name="units_with_newer_reports"
            )
        ]
        constraints = [
            models.CheckConstraint(condition=~Q(tag=""), name="unit_has_tag"),
            models.CheckConstraint(condition=Q(removed__gt=F("installed")), name="unit_removed_after_installed"),
            hours_in_range("initial_hours", "unit_initial_hours_in_range"),
            models.UniqueConstraint(
                "ship", Lower("tag"), "installed", condition=STANDING, name="one_unit_installed_a_day"
            ),
            models.UniqueConstraint(
                "ship", Lower("tag"), condition=STANDING & Q(installed=None), name="one_original_unit"
            ),
            models.UniqueConstraint(
                "ship", Lower("tag"), condition=STANDING & Q(removed=None), name="one_unit_still_fitted"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.tag} in {self.hull}"

    @property
    def type_code(self) -> str:
        return self.equipment_type.code

    @property
    def system_code(self) -> str:
        return self.system.code if self.system else ""

    @property
    def basis(self) -> str:
        return self.equipment_type.basis

    @property
    def first_day(self) -> datetime.date:
        return self.installed or datetime.date.min

    @property
    def day_removed(self) -> datetime.date:
        return self.removed or datetime.date.max

    @property
    def time_fitted(self) -> str:
        return f"from {self.installed or 'the start'}" + (f" until {self.removed}" if self.removed else "")


class SteamingPeriod(ShipRecord):
    """Hours spread evenly from the first day to the last, inclusive."""

    first_day = models.DateField()
    last_day = models.DateField()
    hours = models.FloatField()

    class Meta:
        ordering = ["ship_id", "first_day"]
        indexes = [models.Index(fields=["first_day"], name="periods_by_date")]
        constraints = [
            models.UniqueConstraint(fields=["ship", "first_day"], condition=STANDING, name="one_period_starts_a_day"),
            models.UniqueConstraint(fields=["ship", "last_day"], condition=STANDING, name="one_period_ends_a_day"),
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="period_runs_forward"),
            models.CheckConstraint(
                condition=Q(hours__gte=0, hours__lte=24 * (DaysBetween("last_day", "first_day") + 1)),
                name="period_hours_fit_its_days",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.first_day} to {self.last_day} in {self.hull}"


class UnitRecord(ShipRecord):
    """Something that happened to one unit on one day. `ship` is always the unit's ship."""

    equipment = models.ForeignKey(Equipment, models.PROTECT)
    date = models.DateField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.equipment}, {self.date}"

    @property
    def tag(self) -> str:
        return self.equipment.tag

    @property
    def type_code(self) -> str:
        return self.equipment.type_code

    @property
    def outgoing(self) -> bool:
        """Whether it is of the day on which the unit was removed."""
        return self.date == self.equipment.removed


class MeterReading(UnitRecord):
    hours = models.FloatField()
    new_meter = models.BooleanField(default=False)

    class Meta:
        ordering = ["equipment_id", "date", "new_meter"]
        indexes = [models.Index(fields=["date", "id"], name="readings_by_date")]
        constraints = [
            models.UniqueConstraint(
                fields=["equipment", "date", "new_meter"], condition=STANDING, name="one_reading_a_day_and_meter"
            ),
            hours_in_range("hours", "reading_hours_in_range"),
        ]
