"""Dunning campaigns, executions, templates and statistics."""

from marshmallow import fields, validate

from core.hub import money
from core.hub.dunning.tables import Deed, Outcome, Progress
from schemas.base import Schema, Text, Whole
from schemas.hub.office.base import (
    Amount,
    ListingSchema,
    Name,
    OwnedSchema,
    Time,
    currency,
    page_of,
    sort_by,
)

_MOST_DAYS = 3650


class DunningActionSchema(Schema):
    type = fields.String(required=True, validate=validate.OneOf([it.value for it in Deed]))
    delay_days = Whole(
        0, _MOST_DAYS, load_default=0, metadata={"description": "After the step before it."}
    )
    template = Name()


class ExclusionRulesSchema(Schema):
    min_lifetime_value = fields.Float(
        validate=validate.Range(0, money.LARGEST_AMOUNT),
        metadata={"description": "Spares those who have paid this much, in major units."},
    )
    customer_tiers = fields.List(Name(64), validate=validate.Length(max=100))


class CampaignDraftSchema(Schema):
    name = Name(required=True)
    description = Text(1000)
    trigger_after_days = Whole(0, _MOST_DAYS, required=True)
    max_retries = Whole(0, 100)
    retry_interval_days = Whole(0, _MOST_DAYS)
    actions = fields.List(
        fields.Nested(DunningActionSchema), required=True, validate=validate.Length(1, 50)
    )
    exclusion_rules = fields.Nested(ExclusionRulesSchema)
    priority = Whole(-1_000_000, 1_000_000)
    is_active = fields.Boolean()


class CampaignEditSchema(CampaignDraftSchema):
    name = Name()
    trigger_after_days = Whole(0, _MOST_DAYS)
    actions = fields.List(fields.Nested(DunningActionSchema), validate=validate.Length(1, 50))


class _Results(Schema):
    total_executions = fields.Integer(attribute="results.executions")
    total_recovered_amount = fields.Integer(attribute="results.recovered.amount", allow_none=True)
    currency = fields.String(attribute="results.recovered.currency", allow_none=True)
    recovered_by_currency = fields.Dict(
        attribute="results.recovered.by_currency", values=fields.Integer()
    )


class CampaignSchema(CampaignDraftSchema, _Results, OwnedSchema):
    successful_executions = fields.Integer(attribute="results.successes")
    warnings = fields.List(fields.String(), metadata={"description": "Channels that are lacking."})


class CampaignQuerySchema(ListingSchema):
    is_active = fields.Boolean()
    sort = sort_by("name", "priority")


class DunningStatisticsSchema(_Results):
    total_campaigns = fields.Integer()
    active_campaigns = fields.Integer()
    successful_recoveries = fields.Integer(attribute="results.successes")
    success_rate = fields.Float(attribute="results.success_rate")
    average_recovery_amount = fields.Integer(attribute="results.average", allow_none=True)
    steps = fields.Dict(values=fields.Integer(), metadata={"description": "Counts by outcome."})


class DunningStatisticsQuerySchema(Schema):
    currency = currency()


class ExecutionDraftSchema(Schema):
    campaign_id = Name(required=True)
    invoice_id = Name(required=True)
    customer_id = Name()
    subscription_id = Name(allow_none=True)
    outstanding_amount = Amount()
    currency = currency()


class DunningStepSchema(Schema):
    step = fields.Integer()
    type = fields.Enum(Deed, by_value=True)
    outcome = fields.Enum(Outcome, by_value=True)
    detail = fields.String()
    at = Time()


class ExecutionSchema(OwnedSchema):
    campaign_id = fields.String()
    invoice_id = fields.String()
    customer_id = fields.String()
    subscription_id = fields.String(allow_none=True)
    status = fields.Enum(Progress, by_value=True)
    current_step = fields.Integer()
    total_steps = fields.Integer()
    retry_count = fields.Integer()
    currency = fields.String()
    outstanding_amount = fields.Integer()
    recovered_amount = fields.Integer()
    next_action_at = Time(allow_none=True)
    started_at = Time(attribute="created_at", dump_only=True)
    ended_at = Time(allow_none=True)
    cancel_reason = fields.String(allow_none=True)
    steps = fields.List(fields.Nested(DunningStepSchema))


class ExecutionQuerySchema(ListingSchema):
    status = fields.Enum(Progress, by_value=True)
    campaign_id = Name()
    customer_id = Name()
    subscription_id = Name()
    invoice_id = Name()
    sort = sort_by("next_action_at", "outstanding_amount")


class CancellationSchema(Schema):
    reason = Text(1000)


class NoticeWordingSchema(Schema):
    subject = Name(required=True)
    body = Text(10_000, least=1, required=True)


class NoticeTemplateSchema(NoticeWordingSchema):
    name = fields.String()
    built_in = fields.Boolean()


class NoticeTemplateListSchema(Schema):
    results = fields.List(fields.Nested(NoticeTemplateSchema))


CampaignPageSchema = page_of(CampaignSchema, "campaigns")
ExecutionPageSchema = page_of(ExecutionSchema)
