from typing import Any

from django.db import migrations


def store_uncompressed(apps: Any, editor: Any) -> None:
    """PostgreSQL would spend a third of a large recomputation on compressing it."""
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE indices_storedhistory ALTER COLUMN content SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = [("indices", "0003_newer_reports")]
    operations = [migrations.RunPython(store_uncompressed, migrations.RunPython.noop)]
