import secrets
from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.audit.models import Load
from apps.presentation.links import path_to


class State(models.TextChoices):
    READING = "reading", "Being read"
    MATCHING = "matching", "Waits for its columns to be matched"
    ASKING = "asking", "Waits for an answer"
    CHECKING = "checking", "Being checked"
    PREVIEWED = "previewed", "Waits to be confirmed"
    LOADING = "loading", "Being imported"
    DONE = "done", "Imported"
    FAILED = "failed", "Not imported"
    UNDOING = "undoing", "Being undone"
    UNDONE = "undone", "Undone"


DUE = (State.READING, State.CHECKING, State.LOADING, State.UNDOING)
"""The states in which an import waits for a worker, or has one."""
OPEN = (State.MATCHING, State.ASKING, State.PREVIEWED, State.FAILED)
"""Those in which it waits for its user, and has stored nothing."""


def _folder_name() -> str:
    return secrets.token_hex(16)


class Import(models.Model):
    """One file on its way in, and afterwards what became of it."""

    kind = models.CharField(max_length=20)
    file_name = models.CharField(max_length=255)
    folder = models.CharField(max_length=32, default=_folder_name, help_text="In the upload store.")
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Who asked for the latest step.",
    )
    via = models.CharField(max_length=10)

    state = models.CharField(max_length=10, choices=State, default=State.READING, db_index=True)
    after_reading = models.CharField(max_length=10, choices=State, default=State.MATCHING)
    asked_at = models.DateTimeField(default=timezone.now, help_text="When the latest step was asked for.")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="How often a worker has begun this step.")
    revision = models.PositiveIntegerField(default=1, help_text="Raised by each step that a user asks for.")
    choices = models.JSONField(default=dict)
    survey = models.JSONField(null=True)
    progress = models.JSONField(null=True)
    question = models.JSONField(null=True)
    problem = models.TextField(blank=True)
    outcome = models.JSONField(null=True)
    undoing = models.JSONField(null=True, help_text="What undoing it did.")
    load = models.ForeignKey(Load, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return path_to("import", self.pk)

    @property
    def upload(self) -> Path:
        return settings.UPLOAD_FOLDER / self.folder / "upload"

    @property
    def refused_file(self) -> Path:
        """In the upload's own form, in which its cells read as they did."""
        return self.upload.with_name("refused.xlsx" if (self.survey or {}).get("sheets") else "refused.csv")

    @property
    def can_be_undone(self) -> bool:
        return self.state == State.DONE and self.load_id is not None


class SavedMatch(models.Model):
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=20)
    headings = models.JSONField(help_text="Of the file that it was made for, by which such a file is known again.")
    match = models.JSONField()
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-saved_at"]
        constraints = [models.UniqueConstraint(fields=["kind", "name"], name="one_match_of_a_name")]

    def __str__(self) -> str:
        return self.name
