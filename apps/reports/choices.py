"""The fixed lists from which a report's answers are chosen."""

from django.db import models


class Cause(models.TextChoices):
    """The causes on form NAVSHIPS 3621, Report of Equipment Failure."""

    CRACKED = "cracked-or-chipped-part", "Cracked or chipped part"
    WELD = "failure-of-weld", "Failure of weld"
    LOOSE = "loose-connection", "Loose connection"
    LEAK = "leak", "Leak"
    CLEARANCE = "excessive-part-clearance", "Excessive part clearance"
    LUBRICATION = "lack-of-lubrication", "Lack of lubrication"
    INSULATION = "insulation-failure", "Insulation failure"
    FUNGUS = "fungus", "Fungus"
    CONTROL = "failure-of-control", "Failure of control"
    INSTALLATION = "improperly-installed", "Improperly installed"
    WATER = "water", "Water"
    CORROSION = "corrosion", "Corrosion"
    FOREIGN_MATTER = "foreign-matter", "Foreign matter"
    HEAT = "excessive-heat", "Excessive heat"
    VIBRATION = "vibration", "Vibration"
    UNKNOWN = "unknown", "Unknown"
    OTHER = "other", "Other"


class Status(models.TextChoices):
    SUBMITTED = "submitted"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


class Severity(models.TextChoices):
    CRITICAL = "critical", "Critical: it could not do its job"
    DEGRADED = "degraded", "Degraded: it did its job poorly"
    INCIPIENT = "incipient", "Incipient: it would have got worse"


class Rejection(models.TextChoices):
    DUPLICATE = "duplicate", "A duplicate"
    NOT_A_FAILURE = "not-a-failure", "Not a failure"
    OUTSIDE_CAUSE = "outside-cause", "Caused from outside"


class MaintenanceAction(models.TextChoices):
    CHECK = "check"
    SERVICE = "service"
    OVERHAUL = "overhaul"
