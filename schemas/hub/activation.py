"""What a device or a pbx sends to the license server, and what it gets back."""

from typing import Any

from marshmallow import INCLUDE, fields, post_load

from core.hub.licenses.seats import Claim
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


class VerifiedSchema(Schema):
    valid = fields.Boolean()
    message = fields.String()
    reason = fields.String(allow_none=True)
    license = fields.Nested(VerifiedLicenseSchema, allow_none=True)
    lease = fields.Nested(LeaseSchema)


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
