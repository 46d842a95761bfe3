from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def store_uncompressed(apps: Any, editor: Any) -> None:
    """PostgreSQL would spend a third of a large recomputation on compressing it."""
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE indices_storedhistory ALTER COLUMN content SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    """Histories are derived from the records, and are computed again."""

    dependencies = [("indices", "0004_uncompressed_history")]
    operations = [
        migrations.DeleteModel("StoredHistory"),
        migrations.CreateModel(
            "StoredHistory",
            [
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.UUIDField()),
                ("number", models.PositiveIntegerField()),
                (
                    "ship_class",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="fleet.shipclass"
                    ),
                ),
                ("content", models.BinaryField()),
            ],
            options={"constraints": [models.UniqueConstraint(fields=("key", "number"), name="history_piece_unique")]},
        ),
        migrations.RunPython(store_uncompressed, migrations.RunPython.noop),
    ]
