import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("fleet", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClassSnapshot",
            fields=[
                ("data_version", models.BigIntegerField(default=-1)),
                (
                    "layout",
                    models.IntegerField(
                        default=0, help_text="Of the stored figures. One that is not today's is recomputed."
                    ),
                ),
                ("computed_at", models.DateTimeField(null=True)),
                (
                    "claimed_until",
                    models.DateTimeField(help_text="Until when other workers leave it to the one at work.", null=True),
                ),
                ("figures", models.JSONField(default=dict)),
                (
                    "ship_class",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="snapshot",
                        serialize=False,
                        to="fleet.shipclass",
                    ),
                ),
                (
                    "history",
                    models.BinaryField(default=b"", help_text="The records as arrays, for questions with filters."),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
