"""The sweep: due work can be seen in the database, so no message has to arrive for it to be done."""

from celery import shared_task

from apps.fleet.workers import SWEEP_TASK
from apps.indices.snapshots import due_classes
from apps.indices.tasks import refresh_class
from apps.plants.results import due_plants
from apps.plants.tasks import refresh_plant


@shared_task(name=SWEEP_TASK)
def sweep() -> None:
    for class_id in due_classes().values_list("pk", flat=True):
        refresh_class.delay(class_id)
    for plant_id in due_plants().values_list("pk", flat=True):
        refresh_plant.delay(plant_id)
