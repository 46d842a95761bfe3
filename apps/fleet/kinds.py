"""The kinds of record in the register and the logs."""

from collections.abc import Iterable, Sequence
from typing import Any

from rest_framework import serializers

from apps.fleet import rules
from apps.fleet.fields import Choice, CodeName, Day, Hours, YesNo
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
    to_code,
)
from apps.fleet.records import Conflict, RecordKind, UnitRecordKind


class CodedKind(RecordKind):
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


class ShipClassKind(CodedKind):
    class Meta:
        model = ShipClass
        ref_name = "Class"
        fields = ["code", "name", "simulated", "data_version"]

    def release(self, record: ShipClass, ledger: Ledger) -> None:
        ledger.change(record.pk)
        record.refresh_from_db(fields=["data_version"])  # or saving the record would put the old version back


class EquipmentTypeKind(CodedKind):
    basis = Choice(Basis, required=False, help_text="Which hours are its exposure. The default is steaming.")

    class Meta:
        model = EquipmentType
        ref_name = "EquipmentType"
        fields = ["code", "name", "basis"]

    def release(self, record: EquipmentType, ledger: Ledger) -> None:
        for class_id in sorted(set(record.units.order_by().values_list("ship__ship_class", flat=True).distinct())):
            ledger.change(class_id)


class ShipKind(RecordKind):
    identity = ("ship_class_id", "hull", "name", "commissioned")
    class_ = CodeName(source="class_code", help_text="Made if it is new.")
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
        ledger.change(record.ship_class_id)


class EquipmentKind(RecordKind):
    identity = ("ship_id", "tag", "equipment_type_id", "installed", "removed", "serial", "initial_hours")
    hull = serializers.CharField()
    type = CodeName(source="type_code", help_text="Made if it is new.")
    installed = Day(required=False, allow_null=True, help_text="Its first day fitted. Empty: from the start.")
    removed = Day(required=False, allow_null=True, help_text="The first day on which it is no longer fitted.")
    basis = Choice(Basis, required=False, help_text="Of its type. Sets that of a type with no units yet.")
    initial_hours = Hours(required=False, allow_null=True, help_text="Its age when its logged hours begin.")

    class Meta:
        model = Equipment
        ref_name = "Equipment"
        fields = ["id", "hull", "tag", "type", "installed", "removed", "basis", "serial", "initial_hours"]

    def build(self, record: Equipment, values: dict[str, Any], ledger: Ledger) -> None:
        record.ship = ledger.ship(values.pop("hull"))
        record.equipment_type = ledger.equipment_type(values.pop("type_code"))
        if basis := values.pop("basis", None):
            _state_basis(record.equipment_type, basis, ledger)
        super().build(record, values, ledger)

    def conflicts(self, records: Sequence[Equipment]) -> Iterable[Conflict]:
        return rules.unit_conflicts(records)


def _state_basis(equipment_type: EquipmentType, basis: str, ledger: Ledger) -> None:
    if basis != equipment_type.basis:
        if equipment_type.pk in ledger.stated_bases or equipment_type.units.exists():
            message = (
                f"Other units of type '{equipment_type.code}' have the basis {equipment_type.basis}, not {basis}. "
                "A type has one basis in every ship."
            )
            raise serializers.ValidationError({"basis": message})
        equipment_type.basis = basis
        equipment_type.save()
    ledger.stated_bases.add(equipment_type.pk)


class SteamingPeriodKind(RecordKind):
    identity = ("ship_id", "first_day", "last_day", "hours")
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
    identity = ("ship_id", "equipment_id", "date", "hours", "new_meter")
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
        return rules.reading_conflicts(list(MeterReading.objects.filter(equipment=earlier.equipment_id)))
