import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "by",
                    models.CharField(
                        help_text="The user's name then, or the account that ran a command.", max_length=200
                    ),
                ),
                ("via", models.CharField(help_text="form, API or command.", max_length=10)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("added", "Added"),
                            ("changed", "Changed"),
                            ("withdrawn", "Withdrawn"),
                            ("restored", "Restored"),
                            ("loaded", "Loaded"),
                        ],
                        max_length=10,
                    ),
                ),
                ("kind", models.CharField(help_text="Of the record, as its route is named.", max_length=40)),
                ("record_id", models.BigIntegerField(null=True)),
                ("revision", models.PositiveIntegerField(help_text="The record's, after the change.", null=True)),
                ("subject", models.CharField(max_length=300)),
                ("before", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True)),
                ("after", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True)),
                ("reason", models.CharField(blank=True, max_length=500)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "indexes": [models.Index(fields=["kind", "record_id"], name="changes_of_a_record")],
            },
        ),
    ]
