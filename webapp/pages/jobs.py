"""Pages to watch and steer jobs."""

from contextlib import suppress
from typing import Any

from flask import request
from werkzeug import Response

from core.audit.log import Action, Category
from core.jobs import control, periodic
from core.jobs.kinds import KINDS
from core.jobs.tables import Job, State
from schemas.base import unstorable
from schemas.jobs import JobQuerySchema
from webapp import starting
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("jobs", __name__, category=Category.SYSTEM)


@pages.get("/jobs")
@pages.menu("Jobs", order=80, group="System")
def show_jobs() -> Response:
    query = forms.query(JobQuerySchema())
    page = control.find(reading(), **query)
    return render(
        "jobs.html",
        jobs=[_shown(job) for job in page.items],
        total=page.total,
        query=query,
        states=list(State),
        kinds=control.kinds_present(reading()),
    )


@pages.get("/schedules")
@pages.menu("Schedules", order=81, group="System")
def show_schedules() -> Response:
    schedules = [
        (each, reading().session.get(Job, each.last_job_id))
        for each in periodic.upcoming(reading())
    ]
    return render("schedules.html", schedules=schedules)


@pages.get("/jobs/<job_id>")
def show_job(job_id: str) -> Response:
    return render("job.html", job=_shown(control.get(reading(), job_id)))


@pages.post("/jobs/<job_id>/cancel")
@shown_on(show_job)
@route_traits(action=Action.UPDATE)
def cancel_job(job_id: str) -> Response:
    """Cancel a job."""
    has_ended = control.cancel(unit(), job_id).state.ended
    message = "The job is cancelled." if has_ended else "The job stops at its next checkpoint."
    return done(message, ".show_job", job_id=job_id)


@pages.post("/jobs/<job_id>/retry")
@shown_on(show_job)
@route_traits(action=Action.UPDATE)
def retry_job(job_id: str) -> Response:
    """Retry a job."""
    control.retry(unit(), job_id)
    return done("The job is queued again.", ".show_job", job_id=job_id)


def followed(name: str) -> dict[str, Any] | None:
    """The job that the query value `name` names, for `progress` in job_parts.html."""
    job_id = request.args.get(name, "")
    with suppress(control.JobNotFound):
        if job_id and not unstorable(job_id):
            return _shown(control.get(reading(), job_id))
    return None


def _shown(job: Job) -> dict[str, Any]:
    is_cancellable = job.kind not in KINDS or KINDS[job.kind].cancellable
    is_pausing = job.state is State.QUEUED and job.error is not None
    return starting.shown(job) | {
        "can_cancel": is_cancellable and not (job.state.ended or job.cancel_requested),
        "can_retry": is_pausing or job.state in (State.FAILED, State.CANCELLED),
    }
