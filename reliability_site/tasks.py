"""The sweep: due work can be seen in the database, so no message has to arrive for it to be done."""

from celery import shared_task

from apps.exchange.jobs import work_is_due
from apps.exchange.tasks import work_on_imports
from apps.fleet.workers import SWEEP_TASK
from apps.indices.snapshots import due_classes
from apps.indices.tasks import refresh_class
from apps.plants.costly import due_computations
from apps.plants.results import due_plants
from apps.plants.tasks import compute, refresh_plant


def send_quick_work() -> None:
    for class_id in due_classes().values_list("pk", flat=True):
        refresh_class.delay(class_id)
    for plant_id in due_plants().values_list("pk", flat=True):
        refresh_plant.delay(plant_id)


def long_work_is_due() -> bool:
    return work_is_due() or due_computations().exists()


def send_long_work() -> None:
    if work_is_due():
        work_on_imports.delay()
    if due_computations().exists():
        compute.delay()


@shared_task(name=SWEEP_TASK)
def sweep() -> None:
    send_quick_work()
    send_long_work()
