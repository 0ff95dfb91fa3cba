"""The admin licence API."""

from typing import Any

from marshmallow import INCLUDE, ValidationError, fields, post_load

from core.hub.licenses.tables import Status
from core.leases import Tier
from schemas.base import LARGEST_PAGE, Moment, Schema, Text, Whole

MOST_SEATS = 1_000_000


class LicenceQuerySchema(Schema):
    status = fields.Enum(Status, by_value=True)
    reference = Text(data_key="tenantId")
    limit = Whole(1, LARGEST_PAGE, load_default=100)
    offset = Whole(load_default=0)


class LicenceIdSchema(Schema):
    licence_id = Text(least=1, required=True, data_key="licenceId")


class CodedSchema(Schema):
    """The guard has read `adminCode` by now."""

    admin_code = Text(1000, data_key="adminCode", load_only=True)

    @post_load
    def drop_code(self, given: dict[str, Any], **_: Any) -> dict[str, Any]:
        given.pop("admin_code", None)
        return given


class DurationSchema(CodedSchema):
    years = Whole(1, 100, data_key="durationYears")
    months = Whole(1, 1200, data_key="durationMonths")

    @post_load
    def count_in_months(self, given: dict[str, Any], **_: Any) -> dict[str, Any]:
        years = given.pop("years", None)
        if years and given.setdefault("months", years * 12) != years * 12:
            raise ValidationError("Contradicts durationYears.", "durationMonths")
        return given


class LicenceTermsSchema(CodedSchema):
    client_name = Text(strip=True, data_key="clientName")
    subscriber_id = Text(data_key="subscriberId", allow_none=True)
    tier = fields.Enum(Tier, by_value=True)
    max_connections = Whole(1, MOST_SEATS, data_key="maxConnections")
    max_seats = Whole(1, MOST_SEATS, data_key="maxDevices")
    plan = Text(allow_none=True)
    status = fields.Enum(Status, by_value=True)
    version = Text(64, metadata={"description": "Binds the licence to this major version."})


class NewLicenceSchema(LicenceTermsSchema, DurationSchema):
    reference = Text(
        least=1,
        strip=True,
        required=True,
        data_key="tenantId",
        error_messages={"required": "Tenant ID is required"},
    )


class LicenceChangeSchema(LicenceTermsSchema):
    expires_at = Moment(
        data_key="expiresAt", allow_none=True, metadata={"description": "Null is never."}
    )
    renewal_code = Text(data_key="renewalCode", allow_none=True)
    holder = Text(
        least=1,
        data_key="registeredDeviceFingerprint",
        allow_none=True,
        metadata={"description": "Null frees every seat; a fingerprint becomes the only holder."},
    )
    ip = fields.IP(data_key="registeredIp", allow_none=True)


class LicenceDeletionSchema(CodedSchema):
    reason = Text(1000, load_default="")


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


class RenewedLicenceSchema(LicenceSchema):
    new_licence_key = fields.String(attribute="licence_key_full", dump_only=True)


class RenewalSchema(OneLicenceSchema):
    licence = fields.Nested(RenewedLicenceSchema)


class DeletedLicenceSchema(Schema):
    success = fields.Boolean(dump_default=True)
    message = fields.String()
    deleted_licence_id = fields.String()


class AdminLicenceErrorSchema(Schema):
    error = fields.String(required=True)
    message = fields.String()
    hint = fields.String()
    details = fields.List(fields.Dict())

    class Meta:
        unknown = INCLUDE
