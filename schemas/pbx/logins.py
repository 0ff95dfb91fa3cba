"""The login request."""

from marshmallow import fields

from schemas.base import Schema


class LoginSchema(Schema):
    force = fields.Boolean(load_default=False)
