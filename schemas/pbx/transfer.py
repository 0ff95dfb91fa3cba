"""The export file, and the options and answer of an import."""

from functools import cache
from typing import Any, get_args, get_type_hints

from marshmallow import fields, validate

from core.pbx.telephony.snapshot import Configuration
from core.pbx.transfer.layouts import FORMAT, LAYOUTS, VERSION
from schemas.base import OkSchema, Schema

_SCALARS = {str: fields.String, int: fields.Integer, bool: fields.Boolean}


def _field(kind: Any) -> fields.Field[Any]:
    if get_args(kind):
        return fields.List(_field(get_args(kind)[0]))
    return _SCALARS[kind]() if kind in _SCALARS else fields.Nested(_schema(kind))


def _fields(kind: Any) -> dict[str, Any]:
    return {name: _field(of) for name, of in get_type_hints(kind).items()}


@cache
def _schema(kind: Any) -> Any:
    return Schema.from_dict(_fields(kind), name=f"Exported{kind.__name__}Schema")


# Made from the configuration's own classes, so that the two cannot drift apart.
ConfigurationFileSchema = Schema.from_dict(
    {
        "format": fields.String(required=True, validate=validate.OneOf([FORMAT])),
        "version": fields.Integer(required=True, validate=validate.OneOf([VERSION])),
        "exported_at": fields.String(),
        **_fields(Configuration),
    },
    name="ConfigurationFileSchema",
)


class ExportQuerySchema(Schema):
    passwords = fields.Boolean(
        load_default=True, metadata={"description": "A viewer's key never gets them."}
    )


class ImportOptionsSchema(Schema):
    dry_run = fields.Boolean(
        load_default=False, metadata={"description": "Check and report, but change nothing."}
    )


class ImportTallySchema(Schema):
    total = fields.Integer()
    added = fields.Integer()
    changed = fields.Integer()
    removed = fields.Integer()


class ImportWarningSchema(Schema):
    place = fields.String(metadata={"example": "users[2]"})
    message = fields.String()


class ImportResultSchema(OkSchema):
    dry_run = fields.Boolean()
    format = fields.String(validate=validate.OneOf([layout.name for layout in LAYOUTS]))
    changed = fields.List(fields.String(), metadata={"description": "The parts that differ."})
    lists = fields.Dict(keys=fields.String(), values=fields.Nested(ImportTallySchema))
    warnings = fields.List(fields.Nested(ImportWarningSchema))
    previous_generation = fields.Integer(metadata={"description": "Roll back to it to undo."})
    apply_job_id = fields.String(allow_none=True)
