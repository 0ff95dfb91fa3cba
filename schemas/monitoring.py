"""Readiness."""

from marshmallow import fields

from schemas.base import Schema


class ReadySchema(Schema):
    status = fields.String(metadata={"example": "ready"})
