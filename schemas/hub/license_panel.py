"""The admin panel's actions on licenses and devices."""

from marshmallow import fields, validate

from schemas.base import LARGEST_PAGE, Moment, OkSchema, Schema, Text, Whole
from schemas.hub.activation import SeatSchema
from schemas.hub.admin_licences import MOST_SEATS


class LicenseIdsSchema(Schema):
    license_ids = fields.List(Whole(1), required=True, validate=validate.Length(1, LARGEST_PAGE))


class ToggledSchema(OkSchema):
    is_active = fields.Boolean()


class BulkResultSchema(OkSchema):
    count = fields.Integer()
    not_found = fields.List(fields.Integer())


class BulkDeletionSchema(OkSchema):
    count = fields.Integer(data_key="deleted")
    not_found = fields.List(fields.Integer())


class QuickEditSchema(Schema):
    expires_at = Moment(
        data_key="valid_until", allow_none=True, metadata={"description": "Null is never."}
    )
    max_seats = Whole(1, MOST_SEATS, data_key="max_activations")
    max_connections = Whole(1, MOST_SEATS, data_key="max_users")


class GeneratedKeySchema(Schema):
    license_key = fields.String()


class DeviceSchema(SeatSchema):
    kind = fields.String(metadata={"enum": ["device", "guild", "pbx"]})
    ip = fields.String(data_key="ip_address")


class DeviceListSchema(Schema):
    devices = fields.List(fields.Nested(DeviceSchema))


class NewDeviceSchema(Schema):
    holder = Text(least=1, required=True, data_key="hardware_hash")
    name = Text(data_key="machine_name", load_default="")
    app_version = Text(64, load_default="")


class RegisteredDeviceSchema(OkSchema):
    device_id = fields.Integer()


class OfflineOptionsSchema(Schema):
    days = Whole(1, 36_500, metadata={"description": "Ends the file before the license does."})
