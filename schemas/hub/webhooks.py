"""Webhooks and their deliveries."""

from marshmallow import fields, validate

from core.hub.webhooks.tables import DeliveryState
from schemas.base import Moment, Paging, Schema, Text

_EVENT_NAME = validate.Regexp(r"[a-z_]+(\.[a-z_]+)+\Z", error="Must be like license.activated.")


class WebhookChangeSchema(Schema):
    url = Text(2000, strip=True)
    events = fields.List(
        Text(100, validate=_EVENT_NAME),
        validate=validate.Length(max=100),
        metadata={"description": "Empty for every event."},
    )
    description = Text()
    enabled = fields.Boolean()


class WebhookDraftSchema(WebhookChangeSchema):
    url = Text(2000, strip=True, required=True)


class WebhookSchema(WebhookChangeSchema):
    id = fields.Integer()
    created_at = Moment()


class NewWebhookSchema(WebhookSchema):
    secret = fields.String(metadata={"description": "Signs the deliveries. Shown only here."})


class WebhookListSchema(Schema):
    webhooks = fields.List(fields.Nested(WebhookSchema))


class DeliveryQuerySchema(Paging):
    state = fields.Enum(DeliveryState, by_value=True)


class DeliveryAttemptSchema(Schema):
    at = fields.String()
    status = fields.Integer(allow_none=True)
    error = fields.String(allow_none=True)


class DeliverySchema(Schema):
    id = fields.String()
    event = fields.String()
    body = fields.String()
    state = fields.Enum(DeliveryState, by_value=True)
    attempts = fields.List(fields.Nested(DeliveryAttemptSchema))
    job_id = fields.String(allow_none=True)
    created_at = Moment()
    finished_at = Moment(allow_none=True)


class DeliveryListSchema(Schema):
    deliveries = fields.List(fields.Nested(DeliverySchema))
    total = fields.Integer()
