"""Actors of webhooks."""

from datetime import timedelta

from core.hub.webhooks import deliveries
from core.jobs.running import JobRun, Result
from tasks.registry import job


@job(deliveries.DELIVER)
def deliver_webhook(run: JobRun, delivery_id: str, operator: str) -> None:
    """`operator` only says which tenant may poll the job."""
    deliveries.deliver(run, delivery_id)


@job(deliveries.PURGE, every=timedelta(hours=6))
def purge_deliveries(run: JobRun) -> Result:
    return deliveries.purge_old(run)
