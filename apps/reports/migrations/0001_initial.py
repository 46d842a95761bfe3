import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("fleet", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FailureMode",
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
        migrations.CreateModel(
            name="FailureReport",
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
                (
                    "reference",
                    models.CharField(blank=True, help_text="Unique in its ship, such as a job number.", max_length=100),
                ),
                ("down_hours", models.FloatField(blank=True, null=True)),
                ("cost", models.DecimalField(blank=True, decimal_places=2, max_digits=15, null=True)),
                ("remarks", models.TextField(blank=True, max_length=20000)),
                ("significant", models.BooleanField(default=True)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("cracked-or-chipped-part", "Cracked or chipped part"),
                            ("failure-of-weld", "Failure of weld"),
                            ("loose-connection", "Loose connection"),
                            ("leak", "Leak"),
                            ("excessive-part-clearance", "Excessive part clearance"),
                            ("lack-of-lubrication", "Lack of lubrication"),
                            ("insulation-failure", "Insulation failure"),
                            ("fungus", "Fungus"),
                            ("failure-of-control", "Failure of control"),
                            ("improperly-installed", "Improperly installed"),
                            ("water", "Water"),
                            ("corrosion", "Corrosion"),
                            ("foreign-matter", "Foreign matter"),
                            ("excessive-heat", "Excessive heat"),
                            ("vibration", "Vibration"),
                            ("unknown", "Unknown"),
                            ("other", "Other"),
                        ],
                        default="unknown",
                        max_length=30,
                    ),
                ),
                (
                    "cause_detail",
                    models.CharField(blank=True, help_text="The cause in words, where it is `other`.", max_length=200),
                ),
                (
                    "severity",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("critical", "Critical: it could not do its job"),
                            ("degraded", "Degraded: it did its job poorly"),
                            ("incipient", "Incipient: it would have got worse"),
                        ],
                        max_length=10,
                    ),
                ),
                ("in_operation", models.BooleanField(blank=True, null=True)),
                ("power", models.FloatField(blank=True, null=True)),
                ("parts", models.JSONField(blank=True, default=list)),
                (
                    "part",
                    models.CharField(
                        blank=True, help_text="The names of the failed parts, separated by semicolons.", max_length=2040
                    ),
                ),
                ("open", models.BooleanField(default=False)),
                ("down_at", models.DateTimeField(blank=True, null=True)),
                ("up_at", models.DateTimeField(blank=True, null=True)),
                ("repair_hours", models.FloatField(blank=True, null=True)),
                ("waiting_hours", models.FloatField(blank=True, null=True)),
                (
                    "component",
                    models.CharField(blank=True, help_text="Only where the register's is wrong.", max_length=200),
                ),
                (
                    "manufacturer",
                    models.CharField(blank=True, help_text="Only where the register's is wrong.", max_length=200),
                ),
                ("cid", models.CharField(blank=True, help_text="Only where the register's is wrong.", max_length=100)),
                (
                    "allowance_group",
                    models.CharField(blank=True, help_text="Only where the register's is wrong.", max_length=100),
                ),
                (
                    "serial",
                    models.CharField(blank=True, help_text="Only where the register's is wrong.", max_length=100),
                ),
                ("previous_failure", models.DateField(blank=True, null=True)),
                ("hours_since_failure", models.FloatField(blank=True, null=True)),
                ("checks_since_failure", models.PositiveIntegerField(blank=True, null=True)),
                (
                    "signed_by",
                    models.CharField(
                        blank=True, help_text="Who signs it, where that is not the user who files it.", max_length=200
                    ),
                ),
                ("signed_on", models.DateField(blank=True, null=True)),
                ("reported_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("submitted", "Submitted"), ("accepted", "Accepted"), ("rejected", "Rejected")],
                        default="submitted",
                        max_length=10,
                    ),
                ),
                (
                    "rejection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("duplicate", "A duplicate"),
                            ("not-a-failure", "Not a failure"),
                            ("outside-cause", "Caused from outside"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "review_note",
                    models.TextField(
                        blank=True, help_text="The reviewer's reason, which the crew see.", max_length=2000
                    ),
                ),
                ("reviewed_at", models.DateTimeField(editable=False, null=True)),
                ("corrective_action", models.TextField(blank=True, max_length=5000)),
                ("action_closed", models.DateField(blank=True, null=True)),
                (
                    "search_text",
                    models.TextField(
                        blank=True, editable=False, help_text="All its words, those of its parts too, folded."
                    ),
                ),
                ("equipment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.equipment")),
                (
                    "failure_mode",
                    models.ForeignKey(
                        blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to="reports.failuremode"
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
                (
                    "reported_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reviewed_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "ordering": ["-date", "-pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Maintenance",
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
                (
                    "reference",
                    models.CharField(blank=True, help_text="Unique in its ship, such as a job number.", max_length=100),
                ),
                ("down_hours", models.FloatField(blank=True, null=True)),
                ("cost", models.DecimalField(blank=True, decimal_places=2, max_digits=15, null=True)),
                ("remarks", models.TextField(blank=True, max_length=20000)),
                (
                    "kind",
                    models.CharField(
                        choices=[("check", "Check"), ("service", "Service"), ("overhaul", "Overhaul")], max_length=10
                    ),
                ),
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
                "verbose_name": "maintenance record",
                "ordering": ["-date", "-pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Photograph",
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
                ("digest", models.CharField(help_text="SHA-256 of the file as it was sent.", max_length=64)),
                ("image", models.BinaryField()),
                ("thumbnail", models.BinaryField()),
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
                ("report", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="reports.failurereport")),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="ExperienceTotal",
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
                ("failures", models.PositiveIntegerField()),
                (
                    "significant",
                    models.PositiveIntegerField(
                        blank=True, help_text="Of the failures. Empty: all of them.", null=True
                    ),
                ),
                ("unit_hours", models.FloatField()),
                ("age_from", models.FloatField(blank=True, null=True)),
                ("age_to", models.FloatField(blank=True, null=True)),
                ("repair_hours", models.FloatField(blank=True, null=True)),
                ("source", models.CharField(blank=True, max_length=500)),
                (
                    "equipment_type",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="totals", to="fleet.equipmenttype"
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
                (
                    "ship_class",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="totals", to="fleet.shipclass"
                    ),
                ),
            ],
            options={
                "verbose_name": "total",
                "ordering": ["pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("significant__lte", models.F("failures"))),
                        name="total_significant_within_failures",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("unit_hours__gte", 0), ("unit_hours__lte", 1000000000000.0)),
                        name="total_unit_hours_in_range",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("unit_hours__gt", 0), ("failures", 0), _connector="OR"),
                        name="total_failures_have_hours",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("repair_hours__gte", 0), ("repair_hours__lte", 1000000000000.0)),
                        name="total_repair_hours_in_range",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("age_from__gte", 0), ("age_from__lte", 1000000000000.0)),
                        name="total_age_from_in_range",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("age_to__gte", 0), ("age_to__lte", 1000000000000.0)),
                        name="total_age_to_in_range",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("age_from", None), ("age_to", None)),
                            models.Q(
                                ("age_from__isnull", False),
                                ("age_to__gt", models.F("age_from")),
                                ("age_to__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="total_age_band_whole",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="failuremode",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("code",), name="failuremode_code_unique"
            ),
        ),
        migrations.AddConstraint(
            model_name="failuremode",
            constraint=models.CheckConstraint(
                condition=models.Q(("code", ""), _negated=True), name="failuremode_has_code"
            ),
        ),
        migrations.AddIndex(
            model_name="failurereport",
            index=models.Index(fields=["date", "id"], name="failurereport_by_date"),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False), models.Q(("reference", ""), _negated=True)),
                fields=("ship", "reference"),
                name="failurereport_reference_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("down_hours__gte", 0), ("down_hours__lte", 1000000000000.0)),
                name="failurereport_down_hours_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("cost__gte", 0)), name="failurereport_cost_not_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("repair_hours__gte", 0), ("repair_hours__lte", 1000000000000.0)),
                name="report_repair_hours_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("waiting_hours__gte", 0), ("waiting_hours__lte", 1000000000000.0)),
                name="report_waiting_hours_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("hours_since_failure__gte", 0), ("hours_since_failure__lte", 1000000000000.0)),
                name="report_hours_since_failure_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("power__gte", 0), ("power__lte", 1000000000000.0)), name="report_power_in_range"
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "cause__in",
                        [
                            "cracked-or-chipped-part",
                            "failure-of-weld",
                            "loose-connection",
                            "leak",
                            "excessive-part-clearance",
                            "lack-of-lubrication",
                            "insulation-failure",
                            "fungus",
                            "failure-of-control",
                            "improperly-installed",
                            "water",
                            "corrosion",
                            "foreign-matter",
                            "excessive-heat",
                            "vibration",
                            "unknown",
                            "other",
                        ],
                    )
                ),
                name="report_cause_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("severity__in", ["", "critical", "degraded", "incipient"])),
                name="report_severity_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("rejection__in", ["duplicate", "not-a-failure", "outside-cause"]), ("status", "rejected")
                    ),
                    models.Q(("rejection", ""), ("status__in", ["submitted", "accepted"])),
                    _connector="OR",
                ),
                name="report_rejected_with_a_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("up_at__gte", models.F("down_at"))), name="report_back_after_down"
            ),
        ),
        migrations.AddConstraint(
            model_name="failurereport",
            constraint=models.CheckConstraint(
                condition=models.Q(("open", False), ("up_at", None), _connector="OR"), name="report_open_until_back"
            ),
        ),
        migrations.AddIndex(
            model_name="maintenance",
            index=models.Index(fields=["date", "id"], name="maintenance_by_date"),
        ),
        migrations.AddConstraint(
            model_name="maintenance",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False), models.Q(("reference", ""), _negated=True)),
                fields=("ship", "reference"),
                name="maintenance_reference_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="maintenance",
            constraint=models.CheckConstraint(
                condition=models.Q(("down_hours__gte", 0), ("down_hours__lte", 1000000000000.0)),
                name="maintenance_down_hours_in_range",
            ),
        ),
        migrations.AddConstraint(
            model_name="maintenance",
            constraint=models.CheckConstraint(
                condition=models.Q(("cost__gte", 0)), name="maintenance_cost_not_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="maintenance",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["check", "service", "overhaul"])), name="maintenance_kind_known"
            ),
        ),
    ]
