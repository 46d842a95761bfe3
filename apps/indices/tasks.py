from celery import shared_task

from apps.indices.claims import work_on
from apps.indices.models import ClassSnapshot
from apps.indices.snapshots import compute_snapshot, due_classes


@shared_task(name="fleetrel.refresh_class")
def refresh_class(class_id: int) -> None:
    """Safe to deliver twice or late: it does nothing unless the snapshot is due."""
    if due_classes().filter(pk=class_id).exists():
        ClassSnapshot.objects.only("pk").get_or_create(pk=class_id)
        work_on(ClassSnapshot, class_id, lambda: compute_snapshot(class_id))
