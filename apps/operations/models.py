from django.db import models


class Heartbeat(models.Model):
    """One row. A task writes it, so it shows that work gets from the sweep through the broker to a worker."""

    at = models.DateTimeField()
    worker = models.CharField(max_length=300)

    def __str__(self) -> str:
        return self.worker
