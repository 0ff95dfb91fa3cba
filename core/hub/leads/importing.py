"""The job that imports a CSV file of leads: its good rows at once, and a list of the rest."""

import secrets
from collections.abc import Callable

from sqlalchemy import delete

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Invalid
from core.hub.leads import merging, sheet
from core.hub.leads.merging import Draft, Facts
from core.hub.leads.tables import LeadUpload
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.store.unit import Unit
from core.text_files import LEGACY

IMPORT = JobKind("lead_import", Queue.EXPORTS)

# Gives a row's institution and its contact, or raises Invalid.
RowReader = Callable[[dict[str, str]], tuple[Facts, Facts]]

_ROWS_TO_A_CHECKPOINT = 1000
_TOO_WIDE = "The row has more cells than the header. Put text with a delimiter in quotation marks."


def admit(data: bytes) -> bytes:
    """Refuse what is too large or no table of leads. Call it outside a unit."""
    sheet.read(data)
    return data


def request(unit: Unit, admitted: bytes) -> Job:
    """Imports run one at a time. The nonce keeps two different files from being merged."""
    job = enqueue(unit, IMPORT, {"nonce": secrets.token_hex(8)}, unique=IMPORT.name)
    unit.insert(LeadUpload(job_id=job.id, data=admitted))
    return job


def perform(run: JobRun, read_row: RowReader) -> None:
    with run.service.reading() as unit:
        data = unit.session.get_one(LeadUpload, run.job_id).data
    table = sheet.read(data)
    drafts: dict[str, Draft] = {}
    refused = []
    for done, row in enumerate(table.rows):
        if done % _ROWS_TO_A_CHECKPOINT == 0:
            run.progress(done, len(table.rows))
        try:
            if row.is_too_wide:
                raise Invalid(_TOO_WIDE)
            merging.gather(drafts, row.number, *read_row(row.cells))
        except Invalid as problem:
            name = row.cells.get("institution", "")[:100]
            refused.append({"row": row.number, "institution": name, "reason": problem.detail})
    run.progress(len(table.rows), len(table.rows))
    with run.finishing() as unit:
        counts = merging.store(unit, drafts)
        unit.connection.execute(delete(LeadUpload).where(LeadUpload.job_id == run.job_id))
        details = f"Imported leads: {len(table.rows) - len(refused)} of {len(table.rows)} rows"
        audit.record(
            unit, Category.CUSTOMER, Action.CREATE, details, job_id=run.job_id, rows=counts
        )
        report = {"refused": refused, "warnings": _warnings(table)}
        run.result = {"rows": len(table.rows), **counts, **report}


def _warnings(table: sheet.Sheet) -> list[str]:
    warnings = []
    if table.ignored_columns:
        warnings.append(f"These columns were not read: {', '.join(table.ignored_columns[:50])}.")
    if table.encoding == LEGACY:
        warnings.append(f"The file is not UTF-8 and was read as {LEGACY}. Check its accents.")
    return warnings
