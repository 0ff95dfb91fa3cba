"""What a device or a pbx sends to the license server, and what it gets back."""

import hashlib
import json
from typing import Any

from marshmallow import INCLUDE, fields, post_load

from core.hub.licenses.claims import Claim
from core.hub.licenses.tables import SeatKind
from schemas.base import Echoed, Moment, Schema, Text, Whole

_LARGEST_COUNTER = 2**62


class ClaimSchema(Echoed):
    license_key = Text(255, required=True)
    holder = Text(255, least=1, required=True, data_key="hardware_hash")
    name = Text(255, data_key="machine_name")
    app_version = Text(64)
    nonce = Text(128, metadata={"description": "Comes back inside the signed lease."})
    sequence = Whole(0, _LARGEST_COUNTER, metadata={"description": "Orders a pbx's requests."})
    serial = Whole(0, _LARGEST_COUNTER, metadata={"description": "Of the lease that a pbx holds."})

    @post_load
    def build(self, given: dict[str, Any], **_: Any) -> Claim:
        return Claim(**given, kind=SeatKind.PBX if "sequence" in given else SeatKind.DEVICE)


class HardwareId(Text):
    """The C# client sends an object, which counts by its digest."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        if value and isinstance(value, dict):
            return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
        return super()._deserialize(value, attr, data, **kwargs)


class ActivationId(Whole):
    """Also as a webhook spells it: `act_456`."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> int:
        digits = value.removeprefix("act_") if isinstance(value, str) else value
        return super()._deserialize(digits, attr, data, **kwargs)


class KeylessClaimSchema(Echoed):
    license_key = Text(255, required=True)
    holder = HardwareId(255, least=1, required=True, data_key="hardware_id")
    name = Text(255, data_key="machine_name")
    app_version = Text(64)

    @post_load
    def build(self, given: dict[str, Any], **_: Any) -> Claim:
        return Claim(**given)


class KeylessValidationSchema(KeylessClaimSchema):
    seat_id = ActivationId(1, data_key="activation_id", allow_none=True)


class LeaseSchema(Schema):
    payload = fields.String()
    signature = fields.String()
    key = fields.String()
    endorsements = fields.List(fields.Dict())


class SeatSchema(Schema):
    id = fields.Integer()
    holder = fields.String(data_key="hardware_hash")
    name = fields.String(data_key="machine_name")
    app_version = fields.String()
    activated_at = Moment(timespec="seconds")
    last_seen_at = Moment(timespec="seconds", data_key="last_heartbeat")
    active = fields.Boolean(data_key="is_active")
    shared_at = Moment(timespec="seconds", allow_none=True)


class ActivationSchema(SeatSchema):
    license_key = fields.String()


class ActivatedSchema(Schema):
    message = fields.String()
    activation = fields.Nested(ActivationSchema)
    lease = fields.Nested(LeaseSchema)


class VerifiedLicenseSchema(Schema):
    key = fields.String()
    last_day = fields.Date(data_key="valid_until", allow_none=True)
    max_connections = fields.Integer(data_key="max_users")


class KeylessActivatedSchema(Schema):
    success = fields.Boolean(dump_default=True)
    message = fields.String()
    activation_id = fields.Integer()
    activation = fields.Nested(ActivationSchema)


class ValidatedSchema(Schema):
    valid = fields.Boolean()
    message = fields.String()
    reason = fields.String(allow_none=True)
    license = fields.Nested(VerifiedLicenseSchema, allow_none=True)
    update_available = fields.Boolean()
    latest_version = fields.String(allow_none=True)


class VerifiedSchema(ValidatedSchema):
    lease = fields.Nested(LeaseSchema)


class HeartbeatSchema(ValidatedSchema):
    success = fields.Boolean(attribute="valid", dump_only=True)
    timestamp = Moment(timespec="seconds")


class LicenseFactsSchema(Schema):
    id = fields.Integer()
    type = fields.String(metadata={"enum": ["perpetual", "subscription", "trial"]})
    last_day = fields.Date(data_key="valid_until", allow_none=True)
    max_seats = fields.Integer(data_key="max_activations")
    max_connections = fields.Integer(data_key="max_users")


class LicenseDetailsSchema(LicenseFactsSchema):
    key = fields.String()
    client_name = fields.String(data_key="customer_name")
    valid_from = fields.Date()
    is_active = fields.Boolean(metadata={"description": "Neither suspended nor expired."})


class LicenseInfoSchema(Schema):
    license = fields.Nested(LicenseDetailsSchema)
    activations = fields.List(fields.Nested(SeatSchema))


class ReleasedSchema(Schema):
    released = fields.Boolean()
    lease = fields.Nested(LeaseSchema)


class LicenseServerErrorSchema(Schema):
    error = fields.Raw(
        required=True, metadata={"description": "`{code, message, details}`; text in a 401."}
    )
    lease = fields.Nested(LeaseSchema)

    class Meta:
        unknown = INCLUDE
