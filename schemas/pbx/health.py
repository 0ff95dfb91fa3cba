"""What the pbx says about itself."""

from marshmallow import fields

from schemas.base import Schema


class VersionSchema(Schema):
    version = fields.String()


class SwitchConditionSchema(Schema):
    attached = fields.Boolean()
    connected = fields.Boolean()
    version = fields.String(allow_none=True)
    problem = fields.String(allow_none=True, metadata={"description": "Null if all is well."})


class HealthSchema(VersionSchema):
    """Without a key, only `status` and `version`."""

    status = fields.String()
    broker = fields.Boolean()
    workers = fields.Integer()
    clocks = fields.Integer()
    listeners = fields.Integer()
    switch = fields.Nested(SwitchConditionSchema)
