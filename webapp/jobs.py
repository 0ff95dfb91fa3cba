"""Routes to watch and steer jobs, and to download their files."""

from typing import Any

from flask import Response, current_app, request

from core.audit.log import Action, Category
from core.exports import files, links
from core.jobs import control
from schemas.jobs import (
    DownloadQuerySchema,
    JobListSchema,
    JobPollSchema,
    JobQuerySchema,
    JobSchema,
)
from webapp import context, keys, starting
from webapp.blueprint import Blueprint, Guard, route_traits
from webapp.context import unit

blueprint = Blueprint("jobs", __name__, category=Category.SYSTEM, description="Background jobs")


@blueprint.get("/jobs")
@blueprint.arguments(JobQuerySchema, location="query")
@blueprint.response(200, JobListSchema)
def list_jobs(query: dict[str, Any]) -> dict[str, Any]:
    """List jobs, newest first."""
    page = control.find(unit(), **query)
    return {"jobs": map(starting.shown, page.items), "total": page.total}


@blueprint.get("/jobs/<job_id>")
@blueprint.arguments(JobPollSchema, location="query")
@blueprint.response(200, JobSchema)
def read_job(query: dict[str, Any], job_id: str) -> dict[str, Any]:
    """Read a job, or wait for it to end."""
    return starting.polled(control.get(unit(), job_id), query["wait"])


@blueprint.post("/jobs/<job_id>/cancel")
@blueprint.response(200, JobSchema)
@route_traits(action=Action.UPDATE)
def cancel_job(job_id: str) -> dict[str, Any]:
    """Cancel a job."""
    return starting.shown(control.cancel(unit(), job_id))


@blueprint.post("/jobs/<job_id>/retry")
@starting.starts_job
@route_traits(action=Action.UPDATE)
def retry_job(job_id: str) -> Response:
    """Retry a job."""
    return starting.accept(lambda unit: control.retry(unit, job_id))


def _check_link_or_key() -> None:
    if "token" in request.args:
        links.check(context.service(), (request.view_args or {})["job_id"], request.args["token"])
    else:
        current_app.own_guard.check()  # type: ignore[attr-defined]


_FILE = {"schema": {"type": "string", "format": "binary"}}


@blueprint.get("/jobs/<job_id>/download")
@blueprint.arguments(DownloadQuerySchema, location="query")
@blueprint.doc(responses={"200": {"description": "The file.", "content": {"*/*": _FILE}}})
@route_traits(guard=Guard(_check_link_or_key, keys.SCHEMES))
def download_file(_query: dict[str, Any], job_id: str) -> Response:
    """Download a job's file."""
    job = control.get(unit(), job_id)
    content = files.content(context.service(), job)
    assert job.result is not None
    response = Response(content, content_type=job.result["content_type"])
    response.content_length = job.result["bytes"]
    response.headers.set("Content-Disposition", "attachment", filename=job.result["filename"])
    return response
