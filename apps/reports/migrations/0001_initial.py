import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("fleet", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ExperienceTotal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                    "ship_class",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="totals", to="fleet.shipclass"
                    ),
                ),
            ],
            options={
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
        migrations.CreateModel(
            name="FailureReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                    "significant",
                    models.BooleanField(default=True, help_text="It put the equipment out of service at once."),
                ),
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
                ("part", models.CharField(blank=True, help_text="The part that failed.", max_length=200)),
                ("repair_hours", models.FloatField(blank=True, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[("submitted", "Submitted"), ("accepted", "Accepted"), ("rejected", "Rejected")],
                        default="submitted",
                        max_length=10,
                    ),
                ),
                ("reported_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("equipment", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.equipment")),
                (
                    "reported_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "ordering": ["-date", "-pk"],
                "abstract": False,
                "indexes": [models.Index(fields=["date", "id"], name="failurereport_by_date")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("reference", ""), _negated=True),
                        fields=("ship", "reference"),
                        name="failurereport_reference_unique",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("down_hours__gte", 0), ("down_hours__lte", 1000000000000.0)),
                        name="failurereport_down_hours_in_range",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("cost__gte", 0)), name="failurereport_cost_not_negative"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("repair_hours__gte", 0), ("repair_hours__lte", 1000000000000.0)),
                        name="report_repair_hours_in_range",
                    ),
                    models.CheckConstraint(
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
                    models.CheckConstraint(
                        condition=models.Q(("status__in", ["submitted", "accepted", "rejected"])),
                        name="report_status_known",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Maintenance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                ("ship", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="fleet.ship")),
            ],
            options={
                "verbose_name": "maintenance record",
                "ordering": ["-date", "-pk"],
                "abstract": False,
                "indexes": [models.Index(fields=["date", "id"], name="maintenance_by_date")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("reference", ""), _negated=True),
                        fields=("ship", "reference"),
                        name="maintenance_reference_unique",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("down_hours__gte", 0), ("down_hours__lte", 1000000000000.0)),
                        name="maintenance_down_hours_in_range",
                    ),
                    models.CheckConstraint(condition=models.Q(("cost__gte", 0)), name="maintenance_cost_not_negative"),
                    models.CheckConstraint(
                        condition=models.Q(("kind__in", ["check", "service", "overhaul"])),
                        name="maintenance_kind_known",
                    ),
                ],
            },
        ),
    ]
