"""Writes a query's rows into a job's file in constant memory, and reads that file back."""

import hashlib
import zlib
from collections.abc import Iterator
from datetime import timedelta
from itertools import count
from typing import Any

from sqlalchemy import Select, delete, insert, select

from core.errors import Conflict, NotFound, Problem, Unavailable
from core.exports.formats import Layout, Rows
from core.exports.tables import Chunk
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun
from core.jobs.tables import Job, State
from core.service import Service
from core.store.unit import Unit

# Rows between two reports of progress.
BATCH = 5000
# Fetching or formatting rows keeps every other thread of the worker waiting, so each step is short.
_STEP = 250
CHUNK_CHARACTERS = 1_000_000


class FileNotReady(Conflict):
    code = "file_not_ready"


class NoFile(NotFound):
    code = "no_file"


def export_kind(name: str) -> JobKind:
    def discard(unit: Unit, job: Job, _problem: Problem) -> None:
        _discard(unit, job.id)

    return JobKind(name, Queue.EXPORTS, time_limit=timedelta(hours=6), on_abandon=discard)


def write(run: JobRun, name: str, query: Select[*tuple[Any, ...]], layout: Layout) -> None:
    """Export one snapshot of the query, under its column labels, and finish the job."""
    with run.unit(durable=False) as unit:
        _discard(unit, run.job_id)
    digest, size = hashlib.sha256(), 0
    with run.service.reading() as reading:
        total = reading.count(query)
        columns = list(query.selected_columns.keys())
        pieces = layout.pieces(columns, _batches(run, reading, query, total))
        for position, piece in enumerate(_gathered(pieces)):
            data = piece.encode()
            digest.update(data)
            size += len(data)
            chunk = {"job_id": run.job_id, "position": position, "data": zlib.compress(data, 1)}
            with run.unit(durable=False) as unit:
                unit.connection.execute(insert(Chunk), chunk)
    with run.finishing() as unit:
        # Chunks are written without waiting for the disk, so a crash of the store can lose some.
        if unit.count(select(Chunk.position).where(Chunk.job_id == run.job_id)) != position + 1:
            raise Unavailable("The store lost a part of the file.")
        run.result = {
            "filename": f"{name}-{reading.now:%Y%m%d-%H%M%S}.{layout.format}",
            "content_type": layout.content_type,
            "rows": total,
            "bytes": size,
            "sha256": digest.hexdigest(),
        }


def _batches(
    run: JobRun, unit: Unit, query: Select[*tuple[Any, ...]], total: int
) -> Iterator[Rows]:
    done = 0
    run.progress(done, total)
    with unit.connection.execute(query.execution_options(yield_per=min(_STEP, BATCH))) as result:
        for rows in result.partitions():
            yield rows
            done += len(rows)
            if done % BATCH == 0 or done == total:
                run.progress(done, total)


def _gathered(pieces: Iterator[str]) -> Iterator[str]:
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        if (size := size + len(piece)) >= CHUNK_CHARACTERS:
            yield "".join(held)
            held, size = [], 0
    if held:
        yield "".join(held)


def _discard(unit: Unit, job_id: str) -> None:
    unit.connection.execute(delete(Chunk).where(Chunk.job_id == job_id))


def has_file(job: Job) -> bool:
    return job.state is State.SUCCEEDED and "filename" in (job.result or {})


def content(service: Service, job: Job) -> Iterator[bytes]:
    """Refuses at once unless the file is whole. Holds no connection between chunks."""
    if not job.state.ended:
        raise FileNotReady(f"The job is still {job.state}.", retry_after=1)
    if not has_file(job):
        raise NoFile(f"This job has no file; it has {job.state}.")
    return _chunks(service, job.id)


def _chunks(service: Service, job_id: str) -> Iterator[bytes]:
    for position in count():
        with service.reading() as unit:
            chunk = select(Chunk.data).where(Chunk.job_id == job_id, Chunk.position == position)
            data = unit.connection.scalar(chunk)
        if data is None:
            return
        yield zlib.decompress(data)
