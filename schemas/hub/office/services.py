"""Services, the steps of their lifecycle, and their events."""

import json
from ipaddress import IPv4Address
from typing import Any

from marshmallow import ValidationError, fields, post_load

from core.hub.services.provisioning import Order
from core.hub.services.tables import Ground, Stage
from core.hub.subscribers.enrolment import SubscriberDraft
from schemas.base import Schema, Text, Whole
from schemas.hub.office.base import (
    Exact,
    ListingSchema,
    Name,
    OwnedSchema,
    Parsed,
    Time,
    page_of,
    sort_by,
)
from schemas.hub.office.subscribers import Mbps, Password, Username

_LONGEST_CONFIG = 16_000


class _LicenseConfig(Schema):
    max_connections = Whole(1, 100_000)
    max_seats = Whole(1, 100_000)
    duration_months = Whole(1, 1200)


class _SubscriberConfig(Schema):
    username = Username(required=True)
    password = Password(required=True)
    download_mbps = Mbps(data_key="bandwidth_down_mbps")
    upload_mbps = Mbps(data_key="bandwidth_up_mbps")
    price_per_gb = Exact()
    allocate_ip = fields.Boolean()
    ip_pool_name = Name()
    static_ip = Parsed(lambda text: str(IPv4Address(text)))


def _part(schema: Schema, config: dict[str, Any]) -> dict[str, Any]:
    """What the schema knows of a configuration, whose other keys are the caller's own."""
    known = {field.data_key or name for name, field in schema.fields.items()}
    try:
        return dict(schema.load({name: it for name, it in config.items() if name in known}))
    except ValidationError as error:
        raise ValidationError({"service_config": error.messages}) from None


class ServiceOrderSchema(Schema):
    customer_id = Name(required=True)
    service_type = Name(64, required=True)
    service_name = Name(required=True)
    plan_id = Name(allow_none=True)
    subscription_id = Name(allow_none=True)
    service_config = fields.Dict(keys=fields.String())
    installation_address = Text(1000, allow_none=True)
    installation_scheduled_date = Time(allow_none=True)
    auto_activate = fields.Boolean()

    @post_load
    def _order(self, data: dict[str, Any], **_: Any) -> Order:
        config = data.pop("service_config", {})
        if len(json.dumps(config)) > _LONGEST_CONFIG:
            cause = f"Must be at most {_LONGEST_CONFIG} characters of JSON."
            raise ValidationError(cause, "service_config")
        if "username" in config or "password" in config:
            data["subscriber"] = SubscriberDraft(**_part(_SubscriberConfig(), config))
            del config["password"]
        return Order(**data, service_config=config | _part(_LicenseConfig(), config))


class ServiceInstanceSchema(OwnedSchema):
    service_identifier = fields.String()
    customer_id = fields.String()
    service_type = fields.String()
    service_name = fields.String()
    plan_id = fields.String(allow_none=True)
    subscription_id = fields.String()
    service_config = fields.Dict()
    installation_address = fields.String(allow_none=True)
    installation_scheduled_date = Time(allow_none=True)
    status = fields.Enum(Stage, by_value=True)
    provisioning_status = fields.String()
    failure_reason = fields.String(allow_none=True)
    license_key = fields.String(allow_none=True)
    subscriber_id = fields.String(allow_none=True)
    synced = fields.Boolean(metadata={"description": "RADIUS and NetBox have the latest change."})
    provisioned_at = Time(allow_none=True)
    activated_at = Time(allow_none=True)
    suspended_at = Time(allow_none=True)
    suspension_kind = fields.Enum(Ground, by_value=True, allow_none=True)
    suspension_reason = fields.String(allow_none=True)
    resumed_at = Time(allow_none=True)
    terminated_at = Time(allow_none=True)
    termination_reason = fields.String(allow_none=True)


class ServiceQuerySchema(ListingSchema):
    status = fields.Enum(Stage, by_value=True)
    customer_id = Name()
    subscription_id = Name()
    service_type = Name()
    sort = sort_by("service_name", "service_identifier", "status")


class SuspensionSchema(Schema):
    reason = Name(1000, required=True)
    fraud_suspension = fields.Boolean(load_default=False)
    by = Name(data_key="suspended_by_user_id", allow_none=True)

    @post_load
    def _ground(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {"ground": Ground.FRAUD if data.pop("fraud_suspension") else Ground.MANUAL, **data}


class ResumptionSchema(Schema):
    notes = Text(1000, allow_none=True)
    by = Name(data_key="resumed_by_user_id", allow_none=True)


class TerminationSchema(Schema):
    reason = Name(1000, required=True)
    by = Name(data_key="terminated_by_user_id", allow_none=True)


class ServiceEventSchema(Schema):
    id = fields.String()
    event_type = fields.String()
    occurred_at = Time()
    actor = fields.String()
    metadata = fields.Dict(attribute="facts")


class ServiceEventListSchema(Schema):
    events = fields.List(fields.Nested(ServiceEventSchema))


ServiceInstancePageSchema = page_of(ServiceInstanceSchema)
