"""The job that replaces the stored configuration with a file's, whole or not at all."""

import secrets
from base64 import b64decode, b64encode
from contextlib import suppress

from sqlalchemy import delete

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Problem
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import Job
from core.pbx import apply
from core.pbx.apply import generations
from core.pbx.apply.sealing import seal, unseal
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import Configuration
from core.pbx.transfer import document, layouts, reader, report
from core.pbx.transfer.reader import FileRefused, Reading
from core.pbx.transfer.tables import Upload
from core.service import Service
from core.store.unit import Unit


class UploadGone(Conflict):
    code = "upload_gone"


class _Rehearsed(Exception):
    """Rolls back the transaction of a dry run."""


def _note_failure(unit: Unit, job: Job, problem: Problem) -> None:
    # Any other failure keeps the file, for a retry, as long as the job is kept.
    if isinstance(problem, FileRefused):
        _forget(unit, job.id)
    if not job.arguments["dry_run"]:
        details = f"Could not import a configuration: {problem.detail}"
        facts = {"code": problem.code, "job_id": job.id}
        audit.record(unit, Category.CONFIG, Action.CONFIG_IMPORT, details, success=False, **facts)


IMPORT = JobKind("config_import", Queue.INTERACTIVE, attempts=1, on_abandon=_note_failure)


def admit(service: Service, data: bytes) -> str:
    """Refuse what is no configuration file at all, and seal the rest. Call it outside a unit."""
    layouts.recognise(document.parse(data).content)
    return seal(service.vault, b64encode(data).decode())


def request(unit: Unit, sealed: str, *, dry_run: bool) -> Job:
    """Imports run one at a time. The nonce keeps two different files from being merged."""
    arguments = {"dry_run": dry_run, "nonce": secrets.token_hex(8)}
    job = enqueue(unit, IMPORT, arguments, unique=IMPORT.name)
    unit.insert(Upload(job_id=job.id, sealed=sealed))
    return job


def perform(run: JobRun, *, dry_run: bool) -> None:
    with run.service.reading() as unit:
        upload, seen = unit.session.get(Upload, run.job_id), stored.read(unit)
    if upload is None:
        raise UploadGone("The file was refused and is no longer kept. Upload a corrected one.")
    parsed = document.parse(b64decode(unseal(run.service.vault, upload.sealed)))
    # A large file takes seconds to read, which should not pass while other writers wait.
    early = reader.read(parsed, seen)

    def read_for(present: Configuration) -> Reading:
        return early if present == seen else reader.read(parsed, present)

    run.check()
    if dry_run:
        # Only storing it shows which routes the connection limit would switch off.
        with suppress(_Rehearsed), run.unit() as unit:
            present = stored.read(unit)
            reading = read_for(present)
            after = stored.replace(unit, reading.configuration)
            run.result = report.of(reading, present, after, dry_run=True)
            raise _Rehearsed
    with run.finishing() as unit:
        if not dry_run:
            present = stored.read(unit)
            run.result = _store(unit, read_for(present), present)
        _forget(unit, run.job_id)


def _store(unit: Unit, reading: Reading, present: Configuration) -> Result:
    previous = generations.keep(unit, present, "before import")
    after = stored.replace(unit, reading.configuration)
    result = report.of(reading, present, after, dry_run=False)
    audit.record(
        unit,
        Category.CONFIG,
        Action.CONFIG_IMPORT,
        "Configuration imported from file",
        previous_generation=previous.id,
        warnings=len(result["warnings"]),
        **{name: result[name] for name in ("format", "changed", "lists")},
    )
    applying = apply.request(unit)
    return result | {"previous_generation": previous.id, "apply_job_id": applying and applying.id}


def _forget(unit: Unit, job_id: str) -> None:
    unit.connection.execute(delete(Upload).where(Upload.job_id == job_id))
