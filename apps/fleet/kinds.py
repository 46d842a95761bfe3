"""The kinds of record in the register and the logs."""

from collections.abc import Iterable, Sequence
from typing import Any

from rest_framework import serializers

from apps.fleet import rules
from apps.fleet.fields import Choice, CodeName, Day, Hours, HullNumber, YesNo
from apps.fleet.ledger import Ledger
from apps.fleet.models import (
    Basis,
    Coded,
    Equipment,
    EquipmentType,
    MeterReading,
    Ship,
    ShipClass,
    SteamingPeriod,
    System,
    to_code,
)
from apps.fleet.records import Conflict, RecordKind, UnitRecordKind


class CodedKind(RecordKind):
    ships_field: str | None = None
    related = ()
    code = CodeName(help_text="Stored in lower case with hyphens. It cannot be changed: models and URLs use it.")

    def build(self, record: Coded, values: dict[str, Any], ledger: Ledger) -> None:
        values["code"] = to_code(values["code"])
        if record.pk and record.code != values["code"]:
            raise serializers.ValidationError({"code": "A code cannot be changed. Change the name instead."})
        super().build(record, values, ledger)

    def conflicts(self, records: Sequence[Coded]) -> Iterable[Conflict]:
        neighbours = rules.Neighbours(records, self.stored())
        return (
            Conflict(own, "code", f"'{own.code}' exists already.") for own, _ in neighbours.repeats(lambda r: r.code)
        )

    def release(self, record: Any, ledger: Ledger) -> None:
        """No figure depends on a name."""


class SystemKind(CodedKind):
    slug = System.kind_slug

    class Meta:
        model = System
        ref_name = "System"
        fields = ["code", "name"]


class ShipClassKind(CodedKind):
    slug = ShipClass.kind_slug
    ships_field = "ships"

    class Meta:
        model = ShipClass
        ref_name = "Class"
        fields = ["code", "name", "simulated", "data_version"]

    def release(self, record: ShipClass, ledger: Ledger) -> None:
        ledger.change(record.pk)


class EquipmentTypeKind(CodedKind):
    slug = EquipmentType.kind_slug
    basis = Choice(Basis, required=False, help_text="Which hours are its exposure. The default is steaming.")

    class Meta:
        model = EquipmentType
        ref_name = "EquipmentType"
        fields = ["code", "name", "basis"]

    def release(self, record: EquipmentType, ledger: Ledger) -> None:
        for class_id in sorted(set(record.units.order_by().values_list("ship__ship_class", flat=True).distinct())):
            ledger.change(class_id)


class ShipKind(RecordKind):
    slug = "ships"
    ships_field = "pk"
    related = ("ship_class",)
    identity = ("hull", "class_code", "name", "commissioned")
    subject_fields = ("hull",)
    class_ = CodeName(source="class_code", help_text="Made if it is new.")
    hull = HullNumber()
    commissioned = Day(required=False, allow_null=True)

    class Meta:
        model = Ship
        ref_name = "Ship"
        fields = ["hull", "class_", "name", "commissioned"]

    def build(self, record: Ship, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship_class = ledger.ship_class(values.pop("class_code"))
        super().build(record, values, ledger)

    def conflicts(self, records: Sequence[Ship]) -> Iterable[Conflict]:
        return rules.ship_conflicts(records)

    def release(self, record: Ship, ledger: Ledger) -> None:
        ledger.hold(record)


NAME_PLATE = ("name", "manufacturer", "model", "cid", "allowance_group")
"""What a unit has in common with its twin in a sister ship."""


class EquipmentKind(RecordKind):
    slug = "equipment"
    related = ("ship__ship_class", "equipment_type", "system")
    identity = (
        "hull",
        "tag",
        "type_code",
        "installed",
        "removed",
        "serial",
        "initial_hours",
        "system_code",
        *NAME_PLATE,
    )
    subject_fields = ("tag", "installed")
    hull = serializers.CharField()
    type = CodeName(source="type_code", help_text="Made if it is new.")
    system = CodeName(source="system_code", required=False, allow_blank=True, help_text="Made if it is new.")
    installed = Day(required=False, allow_null=True, help_text="Its first day fitted. Empty: from the start.")
    removed = Day(required=False, allow_null=True, help_text="The first day on which it is no longer fitted.")
    basis = Choice(Basis, required=False, help_text="Of its type. Sets that of a type with no units yet.")
    initial_hours = Hours(required=False, allow_null=True, help_text="Its age when its logged hours begin.")

    class Meta:
        model = Equipment
        ref_name = "Equipment"
        fields = [
            "id",
            "hull",
            "tag",
            "type",
            "installed",
            "removed",
            "basis",
            "serial",
            "initial_hours",
            "system",
            *NAME_PLATE,
        ]

    def build(self, record: Equipment, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship = ledger.ship(values.pop("hull"))
        record.equipment_type = ledger.named(EquipmentType, values.pop("type_code"))
        if "system_code" in values:
            system = values.pop("system_code")
            record.system = ledger.named(System, system) if system else None
        if basis := values.pop("basis", None):
            _state_basis(record.equipment_type, basis, ledger)
        super().build(record, values, ledger)

    def conflicts(self, records: Sequence[Equipment]) -> Iterable[Conflict]:
        return rules.unit_conflicts(records)


def _state_basis(equipment_type: EquipmentType, basis: str, ledger: Ledger) -> None:
    if basis != equipment_type.basis:
        if equipment_type.code in ledger.stated_bases or equipment_type.units.exists():
            message = (
                f"Other units of type '{equipment_type.code}' have the basis {equipment_type.basis}, not {basis}. "
                "A type has one basis in every ship."
            )
            raise serializers.ValidationError({"basis": message})
        ledger.set_basis(equipment_type, basis)
    ledger.stated_bases.add(equipment_type.code)


class SteamingPeriodKind(RecordKind):
    slug = "steaming-hours"
    is_log = True
    identity = ("hull", "first_day", "last_day", "hours")
    subject_fields = ("first_day", "last_day")
    changed_by_import = False
    hull = serializers.CharField()
    from_ = Day(source="first_day", help_text="The first day.")
    to = Day(source="last_day", help_text="The last day, inclusive.")
    hours = Hours()

    class Meta:
        model = SteamingPeriod
        ref_name = "SteamingHours"
        fields = ["id", "hull", "from_", "to", "hours"]

    def build(self, record: SteamingPeriod, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship = ledger.ship(values.pop("hull"))
        super().build(record, values, ledger)

    def conflicts(self, records: Sequence[SteamingPeriod]) -> Iterable[Conflict]:
        return rules.period_conflicts(records)


class MeterReadingKind(UnitRecordKind):
    slug = "meter-readings"
    identity = ("hull", "tag", "date", "hours", "new_meter", "outgoing")
    subject_fields = ("equipment_id", "date", "new_meter")
    changed_by_import = False
    hours = Hours(help_text="What the meter showed.")
    new_meter = YesNo(required=False, help_text="The first reading of a meter that replaced the earlier one.")

    class Meta:
        model = MeterReading
        ref_name = "MeterReading"
        fields = ["id", "hull", "tag", "type", "date", "hours", "new_meter", "outgoing"]

    def conflicts(self, records: Sequence[MeterReading]) -> Iterable[Conflict]:
        return rules.reading_conflicts(records)

    def conflicts_without(self, earlier: MeterReading) -> Iterable[Conflict]:
        # Without the first reading of a new meter, its neighbours may run backwards.
        for conflict in rules.reading_conflicts(list(MeterReading.objects.filter(equipment=earlier.equipment_id))):
            problem = conflict.message.replace("{where}", "").partition(". ")[0]
            lead = "Nothing was changed, since the other readings would not agree without this one."
            yield conflict._replace(message=f"{lead} {problem}. Correct or withdraw the later one first.")
