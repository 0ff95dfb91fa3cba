"""`sipwrapper jobs`."""

import json
from typing import Any

import click

from cli.options import operator, with_service
from cli.output import json_option, print_json, print_records
from core.jobs import control
from core.jobs.tables import Job, State
from core.service import Service
from schemas.base import LARGEST_PAGE, LARGEST_WHOLE, unstorable
from schemas.jobs import JobSchema
from tasks import registry


def _text(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
    if cause := unstorable(text or ""):
        raise click.BadParameter(cause)
    return text


_id_argument = click.argument("job_id", metavar="ID", callback=_text)


@click.group()
def command() -> None:
    """List, show, retry and cancel jobs."""


@command.command("list")
@click.option("--state", type=click.Choice([it.value for it in State]))
@click.option("--kind", callback=_text)
@click.option("--limit", type=click.IntRange(1, LARGEST_PAGE), default=50, show_default=True)
@click.option("--offset", type=click.IntRange(0, LARGEST_WHOLE), default=0)
@json_option
@with_service()
def list_jobs(service: Service, state: str | None, as_json: bool, **query: Any) -> None:
    """List jobs, newest first."""
    with service.reading() as unit:
        page = control.find(unit, state=State(state) if state else None, **query)
    if as_json:
        print_json({"jobs": [_whole(job) for job in page.items], "total": page.total})
        return
    print_records([_brief(job) for job in page.items], as_json=False, empty="No job matches.")
    if 0 < len(page.items) < page.total:
        click.echo(f"{len(page.items)} of {page.total}; see --limit and --offset.")


@command.command("show")
@_id_argument
@json_option
@with_service()
def show(service: Service, job_id: str, as_json: bool) -> None:
    """Show a job, with its result and the errors of its attempts."""
    with service.reading() as unit:
        job = _whole(control.get(unit, job_id))
    if as_json:
        print_json(job)
        return
    history = job.pop("history")
    fields = [
        {"field": name, "value": json.dumps(it, ensure_ascii=False) if isinstance(it, dict) else it}
        for name, it in job.items()
    ]
    print_records(fields, as_json=False, empty="")
    if history:
        click.echo()
        print_records(history, as_json=False, empty="")


@command.command("retry")
@_id_argument
@json_option
@with_service()
def retry(service: Service, job_id: str, as_json: bool) -> None:
    """Queue a failed or cancelled job again."""
    with service.unit(operator()) as unit:
        job = control.retry(unit, job_id)
    _report(job, "is queued", as_json)


@command.command("cancel")
@_id_argument
@json_option
@with_service()
def cancel(service: Service, job_id: str, as_json: bool) -> None:
    """Cancel a waiting or running job."""
    # Only a kind that is loaded can refuse to be cancelled, or clean up after itself.
    registry.actors(service)
    with service.unit(operator()) as unit:
        job = control.cancel(unit, job_id)
    _report(job, "is cancelled" if job.state.ended else "will stop at its next step", as_json)


def _report(job: Job, outcome: str, as_json: bool) -> None:
    if as_json:
        print_json(_whole(job))
    else:
        click.echo(f"Job {job.id} ({job.kind}) {outcome}.")


def _whole(job: Job) -> dict[str, Any]:
    progress = {"done": job.done, "total": job.total}
    return dict(JobSchema().dump({**vars(job), **job.caller, "progress": progress}))


def _brief(job: Job) -> dict[str, Any]:
    return {
        "id": job.id,
        "kind": job.kind,
        "state": job.state,
        "progress": None if job.total is None else f"{job.done}/{job.total}",
        "attempts": job.attempts,
        "created": job.created_at,
        "error": job.error and job.error["code"],
    }
