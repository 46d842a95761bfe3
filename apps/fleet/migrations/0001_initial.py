import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.text
from django.db import migrations, models

import apps.fleet.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="EquipmentType",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("code", models.CharField(max_length=100)),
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
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Equipment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("tag", models.CharField(max_length=100)),
                ("installed", models.DateField(blank=True, null=True)),
                ("removed", models.DateField(blank=True, null=True)),
                ("name", models.CharField(blank=True, help_text="What the crew call it.", max_length=200)),
                ("manufacturer", models.CharField(blank=True, max_length=200)),
                ("model", models.CharField(blank=True, max_length=100)),
                ("cid", models.CharField(blank=True, help_text="Its component identification number.", max_length=100)),
                ("allowance_group", models.CharField(blank=True, max_length=100)),
                ("serial", models.CharField(blank=True, max_length=100)),
                (
                    "initial_hours",
                    models.FloatField(blank=True, help_text="Its age when its logged hours begin.", null=True),
                ),
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
                (
                    "equipment_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="units", to="fleet.equipmenttype"
                    ),
                ),
            ],
            options={
                "verbose_name": "unit",
                "ordering": ["ship_id", "tag", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Ship",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("hull", models.CharField(max_length=50)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("commissioned", models.DateField(blank=True, null=True)),
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
            ],
            options={
                "ordering": ["hull"],
            },
        ),
        migrations.CreateModel(
            name="MeterReading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("date", models.DateField()),
                ("hours", models.FloatField()),
                ("new_meter", models.BooleanField(default=False)),
                ("equipment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.equipment")),
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "ordering": ["equipment_id", "date", "new_meter"],
            },
        ),
        migrations.AddField(
            model_name="equipment",
            name="ship",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship"),
        ),
        migrations.CreateModel(
            name="ShipClass",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("code", models.CharField(max_length=100)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("simulated", models.BooleanField(default=False, editable=False)),
                (
                    "data_version",
                    models.BigIntegerField(default=0, editable=False, help_text="Raised by each write to its records."),
                ),
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
            ],
            options={
                "verbose_name": "class",
                "verbose_name_plural": "classes",
                "ordering": ["code"],
                "abstract": False,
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
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("hours", models.FloatField()),
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "ordering": ["ship_id", "first_day"],
            },
        ),
        migrations.CreateModel(
            name="System",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change."),
                ),
                ("withdrawn", models.BooleanField(default=False, editable=False)),
                (
                    "fingerprint",
                    models.BigIntegerField(editable=False, help_text="Of its values as they first came.", null=True),
                ),
                ("code", models.CharField(max_length=100)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "load",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.change",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="equipment",
            name="system",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="units",
                to="fleet.system",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipmenttype",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("code",), name="equipmenttype_code_unique"
            ),
        ),
        migrations.AddConstraint(
            model_name="equipmenttype",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="equipmenttype_has_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="equipmenttype",
            constraint=models.CheckConstraint(
                condition=models.Q(("basis__in", ["steaming", "running", "calendar"])), name="type_basis_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="meterreading",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)),
                fields=("equipment", "date", "new_meter"),
                name="one_reading_a_day_and_meter",
            ),
        ),
        migrations.AddConstraint(
            model_name="meterreading",
            constraint=models.CheckConstraint(
                condition=models.Q(("hours__gte", 0), ("hours__lte", 1000000000000.0)), name="reading_hours_in_range"
            ),
        ),
        migrations.AddConstraint(
            model_name="shipclass",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("code",), name="shipclass_code_unique"
            ),
        ),
        migrations.AddConstraint(
            model_name="shipclass",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="shipclass_has_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="ship",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("hull"),
                condition=models.Q(("withdrawn", False)),
                name="hull_unique_in_any_case",
            ),
        ),
        migrations.AddConstraint(
            model_name="ship",
            constraint=models.CheckConstraint(condition=models.Q(("hull", ""), _negated=True), name="ship_has_hull"),
        ),
        migrations.AddConstraint(
            model_name="steamingperiod",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("ship", "first_day"), name="one_period_starts_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="steamingperiod",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("ship", "last_day"), name="one_period_ends_a_day"
            ),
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
        migrations.AddConstraint(
            model_name="system",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("code",), name="system_code_unique"
            ),
        ),
        migrations.AddConstraint(
            model_name="system",
            constraint=models.CheckConstraint(condition=models.Q(("code", ""), _negated=True), name="system_has_code"),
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
                condition=models.Q(("withdrawn", False)),
                name="one_unit_installed_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.UniqueConstraint(
                models.F("ship"),
                django.db.models.functions.text.Lower("tag"),
                condition=models.Q(("withdrawn", False), ("installed", None)),
                name="one_original_unit",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.UniqueConstraint(
                models.F("ship"),
                django.db.models.functions.text.Lower("tag"),
                condition=models.Q(("withdrawn", False), ("removed", None)),
                name="one_unit_still_fitted",
            ),
        ),
    ]
