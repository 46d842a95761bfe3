import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("fleet", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredPlant",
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
                ("slug", models.CharField(max_length=100)),
                ("definition", models.TextField(help_text="The model file's text, as it was given.")),
                ("name", models.CharField(editable=False, max_length=200)),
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
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plants",
                        to="fleet.shipclass",
                    ),
                ),
            ],
            options={
                "verbose_name": "plant model",
                "ordering": ["name", "slug"],
            },
        ),
        migrations.CreateModel(
            name="PlantSnapshot",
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
                    "plant",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="snapshot",
                        serialize=False,
                        to="plants.storedplant",
                    ),
                ),
                ("revision", models.PositiveIntegerField(help_text="The plant's, when this definition was stored.")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="storedplant",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn", False)), fields=("slug",), name="plant_slug_unique"
            ),
        ),
        migrations.AddConstraint(
            model_name="storedplant",
            constraint=models.CheckConstraint(condition=models.Q(("slug", ""), _negated=True), name="plant_has_slug"),
        ),
    ]
