"""The actors that export and import leads."""

from core.hub.leads import export, importing
from core.jobs.running import JobRun
from schemas.hub.leads import read_row
from tasks.registry import job


@job(export.EXPORT)
def export_leads(run: JobRun, layout: dict[str, str], filters: dict[str, str]) -> None:
    export.write(run, layout, filters)


@job(importing.IMPORT)
def import_leads(run: JobRun, nonce: str) -> None:
    importing.perform(run, read_row)
