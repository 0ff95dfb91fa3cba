"""Leads, their contacts and activities, and the rows of their CSV files."""

import re
import unicodedata
from typing import Any

from marshmallow import ValidationError, fields, validate

from core.errors import Invalid
from core.hub.leads.tables import ActivityKind, Stage
from schemas.base import Moment, Paging, Schema, Text
from schemas.jobs import LayoutSchema

_EMAIL = validate.Regexp(
    r'([^\s@,;:<>()\[\]"\\]+@[\w-]+(\.[\w-]+)+)?\Z', error="Must be one email address."
)
_PHONE = validate.Regexp(
    r"(\+?[0-9(][0-9\s()./–-]{2,}((x|ext\.?) ?[0-9]+)?)?\Z",
    re.IGNORECASE,
    error="Must be a phone number. In a spreadsheet, format its cell as text.",
)
_CONTACT_COLUMNS = {"contact": "name", "position": "position", "email": "email", "phone": "phone"}


class Prose(Text):
    """Trimmed, composed and with plain line ends, so that it comes back from a file as it left."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs)
        return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text)).strip()


class Line(Prose):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        return " ".join(super()._deserialize(value, attr, data, **kwargs).split())


class Word(Line):
    """Read in any letter case and width, and without a full stop."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs)
        return unicodedata.normalize("NFKC", text).lower().rstrip(". ").lstrip()


class Status(Word):
    def __init__(self) -> None:
        super().__init__(validate=validate.OneOf([stage.value for stage in Stage]))


class LeadContactSchema(Schema):
    id = fields.Integer(dump_only=True)
    name = Line(200)
    position = Line(200)
    email = Line(254, validate=_EMAIL)
    phone = Line(40, validate=_PHONE)


class LeadChangeSchema(Schema):
    name = Line(200, least=1)
    type = Word(64, least=1, metadata={"example": "university"})
    status = Status()
    website = Line(500)
    city = Line(100)
    country = Line(100)
    notes = Prose(10_000)


class NewLeadSchema(LeadChangeSchema):
    name = Line(200, least=1, required=True)


class LeadSchema(LeadChangeSchema):
    id = fields.Integer()
    contacts = fields.List(fields.Nested(LeadContactSchema))
    created_at = Moment(timespec="seconds")
    updated_at = Moment(timespec="seconds")


class LeadListSchema(Schema):
    institutions = fields.List(fields.Nested(LeadSchema))
    total = fields.Integer()


class LeadFilterSchema(Schema):
    search = Line(200)
    type = Word(64)
    status = Status()


class LeadQuerySchema(LeadFilterSchema, Paging):
    pass


class LeadExportSchema(LeadFilterSchema, LayoutSchema):
    pass


class LeadActivitySchema(Schema):
    id = fields.Integer(dump_only=True)
    kind = fields.Enum(ActivityKind, by_value=True, load_default=ActivityKind.NOTE)
    summary = Prose(10_000, least=1, required=True)
    at = Moment(timespec="seconds", metadata={"description": "Now if left out."})
    user = fields.String(dump_only=True)


class LeadActivityListSchema(Schema):
    activities = fields.List(fields.Nested(LeadActivitySchema))
    total = fields.Integer()


class LeadStatisticsSchema(Schema):
    total_institutions = fields.Integer()
    total_contacts = fields.Integer()
    recent_activities = fields.Integer(metadata={"description": "Of the last 30 days."})
    conversion_rate = fields.Float(metadata={"description": "Percent of all institutions."})
    by_type = fields.Dict(keys=fields.String(), values=fields.Integer())


class LeadImportCountsSchema(Schema):
    created = fields.Integer()
    updated = fields.Integer()
    unchanged = fields.Integer()


class RefusedRowSchema(Schema):
    row = fields.Integer(metadata={"description": "As a spreadsheet numbers it."})
    institution = fields.String()
    reason = fields.String()


class LeadImportSchema(Schema):
    rows = fields.Integer()
    institutions = fields.Nested(LeadImportCountsSchema)
    contacts = fields.Nested(LeadImportCountsSchema)
    refused = fields.List(fields.Nested(RefusedRowSchema))
    warnings = fields.List(fields.String())


class _RowSchema(LeadChangeSchema):
    name = Line(
        200, required=True, data_key="institution", error_messages={"required": "Is empty."}
    )
    contact = Line(200)
    position = Line(200)
    email = Line(254, validate=_EMAIL)
    phone = Line(40, validate=_PHONE)


_ROW = _RowSchema()


def read_row(cells: dict[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The institution and the contact of a file's row."""
    try:
        facts = _ROW.load(cells)
    except ValidationError as error:
        causes = (f"{column}: {found[0]}" for column, found in error.messages_dict.items())
        raise Invalid(" ".join(causes)) from None
    person = {name: facts.pop(it) for it, name in _CONTACT_COLUMNS.items() if it in facts}
    return facts, person
