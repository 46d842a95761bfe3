from celery import shared_task

from apps.exchange.jobs import do_due_work


@shared_task(name="fleetrel.long.work_on_imports", expires=10)
def work_on_imports() -> None:
    """Safe to deliver twice or late: it does what is due, and only one process at a time does."""
    do_due_work()
