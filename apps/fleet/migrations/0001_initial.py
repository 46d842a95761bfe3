import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.text
from django.db import migrations, models

import apps.fleet.models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Ship",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("hull", models.CharField(max_length=50)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("commissioned", models.DateField(blank=True, null=True)),
            ],
            options={
                "ordering": ["hull"],
            },
        ),
        migrations.CreateModel(
            name="EquipmentType",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("code", models.CharField(max_length=100, unique=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("steaming", "steaming hours"),
                            ("running", "running hours"),
                            ("calendar", "calendar hours"),
                        ],
                        default="steaming",
                        max_length=10,
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("code", ""), _negated=True), name="type_has_code"),
                    models.CheckConstraint(
                        condition=models.Q(("basis__in", ["steaming", "running", "calendar"])), name="type_basis_known"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Equipment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("tag", models.CharField(max_length=100)),
                ("installed", models.DateField(blank=True, null=True)),
                ("removed", models.DateField(blank=True, null=True)),
                ("serial", models.CharField(blank=True, max_length=100)),
                (
                    "initial_hours",
                    models.FloatField(blank=True, help_text="Its age when its logged hours begin.", null=True),
                ),
                (
                    "equipment_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="units", to="fleet.equipmenttype"
                    ),
                ),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "verbose_name": "unit",
                "ordering": ["ship_id", "tag", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ShipClass",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("code", models.CharField(max_length=100, unique=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("simulated", models.BooleanField(default=False, editable=False)),
                (
                    "data_version",
                    models.BigIntegerField(default=0, editable=False, help_text="Raised by each write to its records."),
                ),
            ],
            options={
                "verbose_name": "class",
                "verbose_name_plural": "classes",
                "ordering": ["code"],
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("code", ""), _negated=True), name="class_has_code")
                ],
            },
        ),
        migrations.AddField(
            model_name="ship",
            name="ship_class",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="ships", to="fleet.shipclass"
            ),
        ),
        migrations.CreateModel(
            name="SteamingPeriod",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("hours", models.FloatField()),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "ordering": ["ship_id", "first_day"],
            },
        ),
        migrations.CreateModel(
            name="MeterReading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("date", models.DateField()),
                ("hours", models.FloatField()),
                ("new_meter", models.BooleanField(default=False)),
                ("equipment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.equipment")),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "ordering": ["equipment_id", "date", "new_meter"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("equipment", "date", "new_meter"), name="one_reading_a_day_and_meter"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("hours__gte", 0), ("hours__lte", 1000000000000.0)),
                        name="reading_hours_in_range",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.CheckConstraint(condition=models.Q(("tag", ""), _negated=True), name="unit_has_tag"),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.CheckConstraint(
                condition=models.Q(("removed__gt", models.F("installed"))), name="unit_removed_after_installed"
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.CheckConstraint(
                condition=models.Q(("initial_hours__gte", 0), ("initial_hours__lte", 1000000000000.0)),
                name="unit_initial_hours_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.UniqueConstraint(
                models.F("ship"),
                django.db.models.functions.text.Lower("tag"),
                models.F("installed"),
                name="one_unit_installed_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.UniqueConstraint(
                models.F("ship"),
                django.db.models.functions.text.Lower("tag"),
                condition=models.Q(("installed", None)),
                name="one_original_unit",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.UniqueConstraint(
                models.F("ship"),
                django.db.models.functions.text.Lower("tag"),
                condition=models.Q(("removed", None)),
                name="one_unit_still_fitted",
            ),
        ),
        migrations.AddConstraint(
            model_name="ship",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("hull"), name="hull_unique_in_any_case"
            ),
        ),
        migrations.AddConstraint(
            model_name="ship",
            constraint=models.CheckConstraint(condition=models.Q(("hull", ""), _negated=True), name="ship_has_hull"),
        ),
        migrations.AddConstraint(
            model_name="steamingperiod",
            constraint=models.UniqueConstraint(fields=("ship", "first_day"), name="one_period_starts_a_day"),
        ),
        migrations.AddConstraint(
            model_name="steamingperiod",
            constraint=models.UniqueConstraint(fields=("ship", "last_day"), name="one_period_ends_a_day"),
        ),
        migrations.AddConstraint(
            model_name="steamingperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("last_day__gte", models.F("first_day"))), name="period_runs_forward"
            ),
        ),
        migrations.AddConstraint(
            model_name="steamingperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("hours__gte", 0),
                    (
                        "hours__lte",
                        django.db.models.expressions.CombinedExpression(
                            models.Value(24),
                            "*",
                            django.db.models.expressions.CombinedExpression(
                                apps.fleet.models.DaysBetween("last_day", "first_day"), "+", models.Value(1)
                            ),
                        ),
                    ),
                ),
                name="period_hours_fit_its_days",
            ),
        ),
    ]
