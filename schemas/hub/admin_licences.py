"""The admin licence API."""

from typing import Any

from marshmallow import INCLUDE, ValidationError, fields, post_load

from core.hub.licenses.tables import Status
from core.leases import Tier
from schemas.base import LARGEST_PAGE, Moment, Schema, Text, Whole


class LicenceQuerySchema(Schema):
    status = fields.Enum(Status, by_value=True)
    reference = Text(data_key="tenantId")
    limit = Whole(1, LARGEST_PAGE, load_default=100)
    offset = Whole(load_default=0)


class NewLicenceSchema(Schema):
    reference = Text(least=1, strip=True, required=True, data_key="tenantId")
    client_name = Text(strip=True, data_key="clientName")
    subscriber_id = Text(data_key="subscriberId", allow_none=True)
    tier = fields.Enum(Tier, by_value=True)
    max_connections = Whole(1, 1_000_000, data_key="maxConnections")
    max_seats = Whole(1, 1_000_000, data_key="maxDevices")
    years = Whole(1, 100, data_key="durationYears")
    months = Whole(1, 1200, data_key="durationMonths")
    plan = Text(allow_none=True)
    status = fields.Enum(Status, by_value=True)
    version = Text(64, metadata={"description": "Binds the licence to this major version."})
    admin_code = Text(1000, data_key="adminCode", load_only=True)

    @post_load
    def count_in_months(self, given: dict[str, Any], **_: Any) -> dict[str, Any]:
        given.pop("admin_code", None)
        if years := given.pop("years", None):
            if given.setdefault("months", years * 12) != years * 12:
                raise ValidationError("Contradicts durationYears.", "durationMonths")
        return given


class LicenceSchema(Schema):
    licence_id = fields.String()
    tenant_id = fields.String()
    subscriber_id = fields.String(allow_none=True)
    client_name = fields.String()
    licence_key = fields.String(metadata={"description": "Masked in a list."})
    licence_key_full = fields.String()
    registered_ip = fields.String(allow_none=True)
    tier = fields.Enum(Tier, by_value=True)
    status = fields.Enum(Status, by_value=True)
    renewal_code = fields.String(allow_none=True)
    plan = fields.String(allow_none=True)
    version = fields.String()
    max_connections = fields.Integer()
    max_seats = fields.Integer(data_key="max_devices")
    days_remaining = fields.Integer()
    expires_at = Moment(allow_none=True)
    created_at = Moment()
    updated_at = Moment()


class LicencePaginationSchema(Schema):
    total = fields.Integer()
    limit = fields.Integer()
    offset = fields.Integer()
    has_more = fields.Boolean(data_key="hasMore")


class LicenceListSchema(Schema):
    success = fields.Boolean(dump_default=True)
    licences = fields.List(fields.Nested(LicenceSchema))
    pagination = fields.Nested(LicencePaginationSchema)


class OneLicenceSchema(Schema):
    success = fields.Boolean(dump_default=True)
    message = fields.String()
    licence = fields.Nested(LicenceSchema)


class AdminLicenceErrorSchema(Schema):
    error = fields.String(required=True)
    message = fields.String()
    hint = fields.String()
    details = fields.List(fields.Dict())

    class Meta:
        unknown = INCLUDE
