"""Routes of usage billing."""

from typing import Any

from core.audit.log import Action, Category
from core.hub.invoices import invoicing
from core.hub.tenants import owned
from core.hub.usage import records, reports, thresholds
from core.hub.usage.records import UsageDraft
from core.hub.usage.tables import Aggregate, Record, Threshold
from schemas.hub.office import usage as schemas
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.hub.office.access import limit_bulk, operator
from webapp.hub.office.shapes import listed, office_blueprint, paged

blueprint = office_blueprint("usage", "/api/billing/usage", Category.BILLING, "usage")


@blueprint.post("/records")
@blueprint.arguments(schemas.UsageDraftSchema)
@blueprint.response(201, schemas.UsageRecordSchema)
@blueprint.alt_response(200, schema=schemas.UsageRecordSchema, description="It was known.")
def record_usage(draft: UsageDraft) -> tuple[Record, int]:
    """Record usage."""
    [(record, is_new)] = records.add(unit(), operator(), [draft])
    return record, 201 if is_new else 200


@blueprint.post("/records/bulk")
@blueprint.arguments(schemas.UsageBatchSchema)
@blueprint.response(200, schemas.UsageBatchResultSchema)
def record_batch(batch: dict[str, Any]) -> dict[str, Any]:
    """Record usage in bulk.

    All of the records or none.
    """
    limit_bulk()
    found, are_new = zip(*records.add(unit(), operator(), batch["records"]), strict=True)
    return {"records": found, "created": sum(are_new), "repeated": len(found) - sum(are_new)}


@blueprint.get("/records")
@blueprint.arguments(schemas.UsageQuerySchema, location="query")
@blueprint.response(200, schemas.UsageRecordPageSchema)
def list_records(query: dict[str, Any]) -> dict[str, Any]:
    """List usage records."""
    return paged(reports.find(unit(), operator(), **query), query["listing"])


@blueprint.get("/records/<record_id>")
@blueprint.response(200, schemas.UsageRecordSchema)
def read_record(record_id: str) -> Record:
    """Read a usage record."""
    return owned.get(unit(), Record, operator(), record_id)


@blueprint.post("/records/<record_id>/mark-billed")
@blueprint.arguments(schemas.MarkBilledSchema)
@blueprint.response(200, schemas.UsageRecordSchema)
@route_traits(action=Action.UPDATE)
def mark_billed(given: dict[str, str], record_id: str) -> Record:
    """Mark usage as billed."""
    return invoicing.mark_billed(unit(), operator(), record_id, given["invoice_id"])


@blueprint.get("/pending")
@blueprint.arguments(schemas.PendingUsageQuerySchema, location="query")
@blueprint.response(200, schemas.PendingUsageSchema)
def list_pending(query: dict[str, Any]) -> dict[str, Any]:
    """List usage that is not billed yet.

    The totals cover every page.
    """
    page, totals = reports.pending(unit(), operator(), **query)
    return {**paged(page, query["listing"]), "totals": totals}


@blueprint.post("/aggregate")
@blueprint.arguments(schemas.AggregateQuestionSchema)
@blueprint.response(200, schemas.UsageAggregateSchema)
def aggregate_usage(question: dict[str, Any]) -> Aggregate:
    """Aggregate usage."""
    found = reports.report(reading(), operator(), question["selection"])
    return reports.aggregate(unit(), operator(), found=found, **question)


@blueprint.get("/aggregates")
@blueprint.arguments(schemas.AggregateQuerySchema, location="query")
@blueprint.response(200, schemas.UsageAggregatePageSchema)
def list_aggregates(query: dict[str, Any]) -> dict[str, Any]:
    """List aggregates."""
    return listed(Aggregate, query["listing"])


@blueprint.post("/reports")
@blueprint.arguments(schemas.ReportQuestionSchema)
@blueprint.response(200, schemas.UsageReportSchema)
@route_traits(changes=False)
def report_usage(question: dict[str, Any]) -> dict[str, Any]:
    """Report usage."""
    found = reports.report(reading(), operator(), question["selection"])
    told = ["currency", "total_amount", "record_count"]
    told += ["usage_by_type"] if question["include_breakdown"] else []
    return vars(question["selection"]) | {name: getattr(found, name) for name in told}


@blueprint.post("/thresholds")
@blueprint.arguments(schemas.ThresholdDraftSchema)
@blueprint.response(201, schemas.ThresholdSchema)
def create_threshold(draft: dict[str, Any]) -> Threshold:
    """Create a usage threshold."""
    return thresholds.create(unit(), operator(), draft)


@blueprint.get("/thresholds")
@blueprint.arguments(schemas.ThresholdQuerySchema, location="query")
@blueprint.response(200, schemas.ThresholdPageSchema)
def list_thresholds(query: dict[str, Any]) -> dict[str, Any]:
    """List usage thresholds."""
    return listed(Threshold, query["listing"])


@blueprint.delete("/thresholds/<threshold_id>")
@blueprint.response(204)
def delete_threshold(threshold_id: str) -> None:
    """Delete a usage threshold."""
    thresholds.remove(unit(), operator(), threshold_id)
