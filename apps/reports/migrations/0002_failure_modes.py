from typing import Any

from django.db import migrations

# The codes of ISO 14224 that concern rotating machinery, valves and electrical equipment.
MODES = {
    "air": "Abnormal instrument reading",
    "brd": "Breakdown",
    "dop": "Delayed operation",
    "elf": "External leak of fuel",
    "elp": "External leak of the process medium",
    "elu": "External leak of oil or cooling water",
    "ero": "Erratic output",
    "fof": "Faulty output frequency",
    "fov": "Faulty output voltage",
    "ftc": "Would not close",
    "ftf": "Would not function on demand",
    "fto": "Would not open",
    "fts": "Would not start",
    "hio": "High output",
    "iht": "Insufficient heat transfer",
    "inl": "Internal leak",
    "lcp": "Leak when closed",
    "loo": "Low output",
    "noi": "Noise",
    "noo": "No output",
    "ohe": "Overheating",
    "oth": "Other",
    "pde": "Parameter out of limits",
    "plu": "Plugged or choked",
    "ser": "Minor problem in service",
    "spo": "Spurious operation",
    "std": "Structural deficiency",
    "stp": "Would not stop",
    "unk": "Unknown",
    "ust": "Spurious stop",
    "vib": "Vibration",
}


def add_modes(apps: Any, schema_editor: Any) -> None:
    mode = apps.get_model("reports", "FailureMode")
    mode.objects.bulk_create(mode(code=code, name=name) for code, name in MODES.items())


class Migration(migrations.Migration):
    dependencies = [("reports", "0001_initial")]
    operations = [migrations.RunPython(add_modes, migrations.RunPython.noop)]
