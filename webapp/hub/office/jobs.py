"""How a back-office request waits for its job, and the route at which a tenant polls one."""

from typing import Any

from core.audit.log import Category
from core.hub.services import provisioning
from core.hub.services.provisioning import Order
from core.hub.subscribers.tables import Subscriber
from core.jobs import control
from schemas.jobs import JobPollSchema, JobSchema
from webapp import context, starting
from webapp.hub.office.access import operator
from webapp.hub.office.shapes import office_blueprint

blueprint = office_blueprint("jobs", "/api/office/jobs", Category.SYSTEM, "a tenant's jobs")

READER = "office_jobs.read_job"


def provisioned(order: Order) -> dict[str, Any]:
    """The ids of the new service and its subscriber."""
    return starting.result(lambda unit: provisioning.begin(unit, operator(), order), READER)


def await_sync(subscriber: Subscriber | None) -> None:
    """Commit, and give RADIUS its chance. The answer's `synced` says whether it has followed."""
    if subscriber and subscriber.job_id and not subscriber.synced:
        starting.first_outcome(subscriber.job_id)


@blueprint.get("/<job_id>")
@blueprint.arguments(JobPollSchema, location="query")
@blueprint.response(200, JobSchema)
def read_job(query: dict[str, Any], job_id: str) -> dict[str, Any]:
    """Read a provisioning or a delivery, or wait for it to end."""
    job = control.get(context.unit(), job_id, operator=operator())
    return starting.polled(job, query["wait"])
