"""The actor of configuration imports."""

from core.jobs.running import JobRun
from core.pbx.transfer import importing
from tasks.registry import job


@job(importing.IMPORT)
def import_configuration(run: JobRun, dry_run: bool, nonce: str) -> None:
    importing.perform(run, dry_run=dry_run)
