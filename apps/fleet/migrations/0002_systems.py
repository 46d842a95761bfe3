from typing import Any

from django.db import migrations

SYSTEMS = ("Propulsion", "Electric power", "Steering", "Damage control")


def add_systems(apps: Any, schema_editor: Any) -> None:
    system = apps.get_model("fleet", "System")
    system.objects.bulk_create(system(code=name.lower().replace(" ", "-"), name=name) for name in SYSTEMS)


class Migration(migrations.Migration):
    dependencies = [("fleet", "0001_initial")]
    operations = [migrations.RunPython(add_systems, migrations.RunPython.noop)]
