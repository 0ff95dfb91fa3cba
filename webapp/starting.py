"""Starts a job for a request, and either hands it to the client or waits for it."""

import hashlib
import re
import threading
from collections.abc import Callable
from typing import Any

from flask import Response, abort, g, jsonify, request, url_for

from core.errors import Invalid, Problem
from core.exports import files, links
from core.jobs import control, queueing
from core.jobs.settings import WAIT_SECONDS
from core.jobs.tables import Job, State
from core.settings import WEB_THREADS
from core.store.unit import Unit
from schemas.jobs import JobSchema
from webapp import context
from webapp.blueprint import Blueprint, View

Begin = Callable[[Unit], Job]

READER = "jobs.read_job"
_JOB = JobSchema()
_IDEMPOTENCY_KEY = re.compile(r"[\x20-\x7e]{1,255}")
_waiting = 0
_waiting_lock = threading.Lock()


class JobPending(Problem):
    code = "job_pending"
    status = 504


def starts_job(view: View) -> View:
    """Documents the headers and the 202 of a view that calls `accept` or `result`."""
    headers = {
        "Prefer": "`respond-async` answers 202 with the job instead of waiting for it.",
        "Idempotency-Key": "A repeated request with the same key gets the first one's job.",
    }
    parameters = [
        {"in": "header", "name": name, "description": text, "schema": {"type": "string"}}
        for name, text in headers.items()
    ]
    content = {"application/json": {"schema": JobSchema}}
    accepted = {"description": "The job; `Location` says where to poll it.", "content": content}
    return Blueprint.doc(parameters=parameters, responses={"202": accepted})(view)


def accept(begin: Begin, reader: str = READER) -> Response:
    """Start the job and answer 202. `reader` is the endpoint at which it can be polled."""
    return _accepted(start(begin), reader)


def result(begin: Begin, reader: str = READER) -> dict[str, Any]:
    """Start the job and return its result, or raise its error.

    A client that prefers not to wait gets 202 instead, and this function does not return.
    """
    job = start(begin)
    if "respond-async" in request.headers.get("Prefer", "").lower():
        response = _accepted(job, reader)
        response.headers["Preference-Applied"] = "respond-async"
        abort(response)
    job = first_outcome(job.id)
    if job.state is State.SUCCEEDED:
        return job.result or {}
    problem = (
        Problem.from_stored(job.error)
        if job.error
        else JobPending(f"The job is still {job.state}. Poll it to learn how it ends.")
    )
    if not job.state.ended:
        problem.extra |= {"job_id": job.id, "location": url_for(reader, job_id=job.id)}
    raise problem


def first_outcome(job_id: str) -> Job:
    """A failed attempt ends the wait, although the job may go on to try again."""
    seconds = context.service().settings[WAIT_SECONDS]
    return wait(job_id, seconds, lambda it: it.state.ended or it.error is not None)


def polled(job: Job, seconds: float) -> dict[str, Any]:
    """The job, once it has ended or the time is up."""
    if seconds and not job.state.ended:
        job = wait(job.id, seconds, lambda it: it.state.ended)
    return shown(job)


def wait(job_id: str, seconds: float, until: Callable[[Job], bool]) -> Job:
    """A quarter of the threads never wait: a request past that share only takes one look."""
    global _waiting
    context.commit()
    service = context.service()
    with _waiting_lock:
        _waiting += 1
        has_room = _waiting <= service.settings[WEB_THREADS] * 3 // 4
    try:
        return control.wait(service, job_id, seconds if has_room else 0, until)
    finally:
        with _waiting_lock:
            _waiting -= 1


def shown(job: Job) -> dict[str, Any]:
    """The job as `JobSchema` takes it, with a fresh link to its file."""
    outcome = job.result
    if outcome and files.has_file(job):
        token = links.token(context.service(), job.id)
        link = url_for("jobs.download_file", job_id=job.id, token=token)
        outcome = {**outcome, "download_url": link}
    return {
        **vars(job),
        "user": job.caller["user"],
        "request_id": job.caller["request_id"],
        "progress": {"done": job.done, "total": job.total},
        "result": outcome,
    }


def start(begin: Begin) -> Job:
    """Start the job and commit."""
    key = request.headers.get("Idempotency-Key")
    if key is not None and not _IDEMPOTENCY_KEY.fullmatch(key):
        raise Invalid.field("Idempotency-Key", "Must have 1 to 255 printable ASCII characters.")
    digest = "" if key is None else _request_digest()
    unit = context.writing()
    job = begin(unit) if key is None else queueing.once(unit, key, digest, lambda: begin(unit))
    context.commit()
    g.job_started = True
    return job


def _request_digest() -> str:
    """An upload counts by its content, since its boundary differs each time that it is sent."""
    digest = hashlib.sha256(f"{request.method} {request.full_path}\n".encode(errors="replace"))
    if request.mimetype != "multipart/form-data":
        digest.update(request.get_data())
        return digest.hexdigest()
    digest.update(repr(sorted(request.form.items(multi=True))).encode())
    for upload in request.files.values():
        upload.seek(0)
        digest.update(upload.read())
        upload.seek(0)
    return digest.hexdigest()


def _accepted(job: Job, reader: str) -> Response:
    response = jsonify(_JOB.dump(shown(job)))
    response.status_code, response.headers["Location"] = 202, url_for(reader, job_id=job.id)
    return response
