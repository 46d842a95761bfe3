from celery import shared_task

from apps.indices.claims import work_on
from apps.plants.costly import compute_due
from apps.plants.models import PlantSnapshot
from apps.plants.results import compute_plant, due_plants


@shared_task(name="fleetrel.refresh_plant")
def refresh_plant(plant_id: int) -> None:
    """Safe to deliver twice or late: it does nothing unless the result is due."""
    if due_plants().filter(pk=plant_id).exists():
        work_on(PlantSnapshot, plant_id, lambda: compute_plant(plant_id))


@shared_task(name="fleetrel.long.compute", expires=10)
def compute() -> None:
    """Safe to deliver twice or late: it does what is due and not claimed."""
    compute_due()
