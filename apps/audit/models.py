from typing import Any, ClassVar

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from apps.audit.telling import CodeNames, code_names, difference_text, worth_telling

STANDING = models.Q(withdrawn=False)


class Action(models.TextChoices):
    ADDED = "added"
    CHANGED = "changed"
    WITHDRAWN = "withdrawn"
    RESTORED = "restored"
    LOADED = "loaded"
    """Many records added or changed at once."""
    UNDONE = "undone"


class Load(models.Model):
    """Records that come, and may go, together.

    While it is hidden, its records can be written or erased a few at a time, and nobody sees a part of them.
    """

    hidden = models.BooleanField(default=False)
    undone = models.BooleanField(default=False)
    found = models.BinaryField(default=b"", help_text="The numbers, packed, of records that its file had too.")

    def __str__(self) -> str:
        return f"load {self.pk}"


class Shown(models.Func):
    """Whether a record's load, if it has one, is not hidden."""

    template = "COALESCE(%(expressions)s, 0) NOT IN (SELECT id FROM audit_load WHERE hidden)"
    output_field = models.BooleanField()


class Change(models.Model):
    """An entry of the audit trail. Entries are only ever added."""

    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    by = models.CharField(max_length=200, help_text="The user's name then, or the account that ran a command.")
    via = models.CharField(max_length=10, help_text="form, API or command.")
    action = models.CharField(max_length=10, choices=Action)
    kind = models.CharField(max_length=40, help_text="Of the record, as its route is named.")
    record_id = models.BigIntegerField(null=True)
    revision = models.PositiveIntegerField(null=True, help_text="The record's, after the change.")
    subject = models.CharField(max_length=300)
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    reason = models.CharField(max_length=500, blank=True)
    load = models.ForeignKey(
        Load,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="With a `record_id`, this is a detail of that load.",
    )

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["kind", "record_id"], name="changes_of_a_record")]

    def __str__(self) -> str:
        return f"{self.by} {self.action} {self.subject}"

    @property
    def differences(self) -> list[tuple[str, Any, Any]]:
        """Each field that changed, with its values before and after."""
        before, after = self.before or {}, self.after or {}
        pairs = ((name, before.get(name), after.get(name)) for name in after)
        return [(name, old, new) for name, old, new in pairs if old != new and (self.before or new not in ("", []))]

    def told(
        self, most: int | None = None, only: tuple[str, ...] | None = None, names: CodeNames | None = None
    ) -> list[str]:
        wanted = [it for it in self.differences if only is None or it[0] in only]
        told = list(worth_telling(self.kind, wanted, first=not self.before))
        names = code_names(it[0] for it in told) if names is None else names
        return [difference_text(*difference, names, first=not self.before, most=most) for difference in told]


class ShownRecords(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(Shown("load"))


class StandingRecords(ShownRecords):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(STANDING)


class Record(models.Model):
    """Something users keep. It is withdrawn, never erased: `objects` and reverse relations then leave it out."""

    revision = models.PositiveIntegerField(default=1, editable=False, help_text="Raised by each change.")
    withdrawn = models.BooleanField(default=False, editable=False)
    load = models.ForeignKey(Load, models.PROTECT, null=True, editable=False, related_name="+")
    fingerprint = models.BigIntegerField(null=True, editable=False, help_text="Of its values as they first came.")

    holds_its_parents: ClassVar[bool] = True
    """Whether the records that it points to must stand while it does."""

    objects: ClassVar[models.Manager[Any]] = StandingRecords()
    with_withdrawn: ClassVar[models.Manager[Any]] = ShownRecords()

    class Meta:
        abstract = True
