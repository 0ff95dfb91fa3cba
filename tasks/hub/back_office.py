"""Actors of the back office: provisioning, subscribers and dunning."""

from typing import Any

from core.hub.dunning import advancing
from core.hub.dunning.settings import DUNNING_SECONDS
from core.hub.services import provisioning
from core.hub.subscribers import accounting, syncing
from core.hub.subscribers.settings import RADIUS_SECONDS
from core.jobs.running import JobRun, Result
from tasks.registry import job


@job(provisioning.PROVISION)
def provision_service(run: JobRun, operator: str, service_id: str, activate: bool) -> None:
    provisioning.provision(run, operator, service_id, activate)


@job(syncing.SYNC)
def sync_subscriber(run: JobRun, subscriber_id: str) -> None:
    syncing.sync(run, subscriber_id)


@job(syncing.COMPARE, every=RADIUS_SECONDS)
def compare_radius(run: JobRun) -> Result:
    return syncing.compare(run)


@job(accounting.COLLECT, every=RADIUS_SECONDS)
def collect_accounting(run: JobRun) -> Result:
    return accounting.collect(run)


@job(advancing.SWEEP, every=DUNNING_SECONDS)
def sweep_dunning(run: JobRun) -> Result:
    return advancing.sweep(run)


@job(advancing.STEP)
def take_dunning_step(run: JobRun, **turn: Any) -> None:
    advancing.take_step(run, advancing.Turn(**turn))
