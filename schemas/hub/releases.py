"""Releases and update checks."""

from typing import Any

from marshmallow import fields, post_load, validate

from core.hub.releases.catalogue import Draft
from schemas.base import Echoed, Schema, Text


class UpdateCheckSchema(Echoed):
    current_version = Text(64, required=True)
    license_key = Text()


class UpdateSchema(Schema):
    update_available = fields.Boolean()
    latest_version = fields.String()
    download_url = fields.String(allow_none=True)
    release_notes = fields.String(allow_none=True)
    is_mandatory = fields.Boolean()


class ReleaseSchema(Schema):
    id = fields.Integer(dump_only=True)
    version = Text(64, strip=True, required=True)
    release_date = fields.Date(metadata={"description": "Today if left out."})
    download_url = Text(
        2000, required=True, validate=validate.URL(schemes={"http", "https"}, require_tld=False)
    )
    release_notes = Text(20_000)
    is_mandatory = fields.Boolean()

    @post_load
    def build(self, given: dict[str, Any], **_: Any) -> Draft:
        return Draft(**given)


class ReleaseListSchema(Schema):
    releases = fields.List(fields.Nested(ReleaseSchema))
