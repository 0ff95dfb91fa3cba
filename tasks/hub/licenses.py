"""The license server's periodic work."""

from datetime import timedelta

from core.hub.licenses import upkeep, verifications
from core.hub.monitoring import detection
from core.jobs.running import JobRun, Result
from tasks.registry import job


@job(detection.DETECT, every=timedelta(minutes=5))
def detect_anomalies(run: JobRun) -> Result:
    return detection.detect(run)


@job(upkeep.ANNOUNCE_EXPIRIES, every=timedelta(minutes=10))
def announce_expiries(run: JobRun) -> Result:
    return upkeep.announce_expiries(run)


@job(upkeep.FREE_STALE_SEATS, every=timedelta(hours=1))
def free_stale_seats(run: JobRun) -> Result:
    return upkeep.free_stale_seats(run)


@job(verifications.PURGE, every=timedelta(hours=1))
def purge_verifications(run: JobRun) -> Result:
    return verifications.purge_old(run)
