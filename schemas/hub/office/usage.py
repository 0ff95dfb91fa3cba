"""Usage records, aggregates, reports and thresholds."""

from dataclasses import fields as fields_of
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate, validates_schema

from core.hub.usage.records import UsageDraft
from core.hub.usage.tables import Billing
from core.hub.usage.totals import Selection
from schemas.base import LARGEST_PAGE, Schema, Text
from schemas.hub.office.base import (
    Exact,
    ListingSchema,
    Name,
    OwnedSchema,
    Time,
    currency,
    page_of,
    sort_by,
)

_SELECTING = tuple(field.name for field in fields_of(Selection))
_PERIOD_TYPES = ["hourly", "daily", "weekly", "monthly", "yearly"]


class _Period(Schema):
    @validates_schema
    def _check_order(self, data: dict[str, Any], **_: Any) -> None:
        if {"period_start", "period_end"} <= set(data) and data["period_end"] < data[
            "period_start"
        ]:
            raise ValidationError("Must not be before period_start.", "period_end")


class _Usage(_Period):
    subscription_id = Name(required=True)
    customer_id = Name(required=True)
    usage_type = Name(64, required=True)
    quantity = Exact(positive=True, required=True)
    unit = Name(32, required=True)
    unit_price = Exact(required=True, metadata={"description": "In major units: 0.10 is 10 cents."})
    currency = currency()
    period_start = Time(required=True)
    period_end = Time(required=True, end_of_day=True)
    source_system = Name(64)
    source_record_id = Name(allow_none=True)
    description = Text(1000)


class UsageDraftSchema(_Usage):
    @post_load
    def _draft(self, data: dict[str, Any], **_: Any) -> UsageDraft:
        return UsageDraft(**data)


class UsageBatchSchema(Schema):
    records = fields.List(
        fields.Nested(UsageDraftSchema), required=True, validate=validate.Length(1, LARGEST_PAGE)
    )


class UsageRecordSchema(_Usage, OwnedSchema):
    total_amount = fields.Integer()
    billed_status = fields.Enum(Billing, by_value=True)
    invoice_id = fields.String(allow_none=True)
    billed_at = Time(allow_none=True)


class UsageBatchResultSchema(Schema):
    records = fields.List(fields.Nested(UsageRecordSchema))
    created = fields.Integer()
    repeated = fields.Integer()


class _Selecting(_Period):
    subscription_id = Name()
    customer_id = Name()
    usage_type = Name(64)
    currency = currency()
    period_start = Time()
    period_end = Time(end_of_day=True)

    @post_load
    def _a_selection(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        # Hooks run in the order of their names, and this one must precede a listing's.
        chosen = {name: data.pop(name) for name in _SELECTING if name in data}
        return {**data, "selection": Selection(**chosen)}


class PendingUsageQuerySchema(_Selecting, ListingSchema):
    apart = ("selection",)

    sort = sort_by("period_start")


class UsageQuerySchema(PendingUsageQuerySchema):
    billed_status = fields.Enum(Billing, by_value=True)
    invoice_id = Name()


class PendingUsageSchema(Schema):
    records = fields.List(fields.Nested(UsageRecordSchema), attribute="results")
    total_records = fields.Integer(attribute="total")
    total_amount = fields.Integer(attribute="totals.amount", allow_none=True)
    currency = fields.String(attribute="totals.currency", allow_none=True)
    totals_by_currency = fields.Dict(attribute="totals.by_currency", values=fields.Integer())
    skip = fields.Integer()
    limit = fields.Integer()


class MarkBilledSchema(Schema):
    invoice_id = Name(required=True)


class _Question(_Selecting):
    period_start = Time(required=True)
    period_end = Time(required=True, end_of_day=True)


class AggregateQuestionSchema(_Question):
    period_type = fields.String(required=True, validate=validate.OneOf(_PERIOD_TYPES))


class ReportQuestionSchema(_Question):
    include_breakdown = fields.Boolean(load_default=True)


class UsageReportSchema(Schema):
    subscription_id = fields.String(allow_none=True)
    customer_id = fields.String(allow_none=True)
    period_start = Time()
    period_end = Time()
    usage_by_type = fields.Dict(keys=fields.String(), values=fields.Dict())
    record_count = fields.Integer()
    total_amount = fields.Integer()
    currency = fields.String()


class UsageAggregateSchema(UsageReportSchema, OwnedSchema):
    period_type = fields.String()
    usage_type = fields.String(allow_none=True)
    unit = fields.String(allow_none=True)
    total_quantity = Exact(allow_none=True)


class AggregateQuerySchema(ListingSchema):
    subscription_id = Name()
    customer_id = Name()
    period_type = fields.String(validate=validate.OneOf(_PERIOD_TYPES))
    sort = sort_by("period_start")


class ThresholdDraftSchema(Schema):
    subscription_id = Name(required=True)
    usage_type = Name(64, required=True)
    unit = Name(32, required=True)
    quantity = Exact(required=True)


class ThresholdSchema(ThresholdDraftSchema, OwnedSchema):
    exceeded_months = fields.List(fields.String())


class ThresholdQuerySchema(ListingSchema):
    subscription_id = Name()


UsageRecordPageSchema = page_of(UsageRecordSchema)
UsageAggregatePageSchema = page_of(UsageAggregateSchema)
ThresholdPageSchema = page_of(ThresholdSchema)
