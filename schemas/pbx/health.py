"""What the pbx says about itself."""

from marshmallow import fields

from schemas.base import Schema


class VersionSchema(Schema):
    version = fields.String()


class HealthSchema(VersionSchema):
    """Without a key, only `status` and `version`."""

    status = fields.String()
    broker = fields.Boolean()
    workers = fields.Integer()
    clocks = fields.Integer()
