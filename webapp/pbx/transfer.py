"""Routes that export the configuration and import one."""

from typing import Any

from flask import Response, jsonify, request
from marshmallow import ValidationError

from core.audit.log import Action, Category
from core.errors import Invalid, Problem
from core.pbx.transfer import document, export, importing
from schemas.pbx.transfer import (
    ConfigurationFileSchema,
    ExportQuerySchema,
    ImportOptionsSchema,
    ImportResultSchema,
)
from webapp import context, errors, parsing, refusals, starting
from webapp.blueprint import Blueprint, route_traits

blueprint = Blueprint(
    "transfer", __name__, category=Category.CONFIG, description="Configuration export and import"
)

_MULTIPART = "multipart/form-data"
_ROOM_FOR_THE_FORM = 64 * 1024
_FILE_PART = {"file": {"type": "string", "format": "binary"}}
_BODY = {
    "required": True,
    "description": f"An export of up to {document.LARGEST_MEGABYTES} MB, in any known format.",
    "content": {
        "application/json": {"schema": {"type": "object"}},
        _MULTIPART: {"schema": {"type": "object", "properties": _FILE_PART, "required": ["file"]}},
    },
}


@blueprint.get("/config/export")
@blueprint.arguments(ExportQuerySchema, location="query")
@blueprint.response(200, ConfigurationFileSchema)
def export_configuration(query: dict[str, bool]) -> Response:
    """Export the configuration."""
    context.commit()
    response = jsonify(export.document(context.service(), context.caller(), **query))
    response.headers["Content-Disposition"] = "attachment; filename=sip_wrapper_config.json"
    return response


@blueprint.post("/config/import")
@blueprint.arguments(ImportOptionsSchema, location="query")
@blueprint.response(200, ImportResultSchema)
@blueprint.doc(requestBody=_BODY)
@starting.starts_job
@route_traits(action=Action.CONFIG_IMPORT, largest_body=document.LARGEST_FILE + _ROOM_FOR_THE_FORM)
def import_configuration(query: dict[str, bool]) -> dict[str, Any] | Response:
    """Import a configuration.

    It replaces the stored one, whole or not at all. A browser's upload is refused with status 200
    and `success: false`, because the console shows the cause of no other answer.
    """
    context.commit()
    try:
        data, dry_run_in_body = _upload()
        sealed = importing.admit(context.service(), data)
        dry_run = query["dry_run"] or dry_run_in_body
        return starting.result(lambda unit: importing.request(unit, sealed, dry_run=dry_run))
    except Problem as problem:
        if not _is_console() or problem.status not in (413, 422):
            raise
        return _shown_in_console(problem)


def _upload() -> tuple[bytes, bool]:
    """The file, and whether the form beside it asks for a dry run."""
    if request.mimetype != _MULTIPART:
        return request.get_data(), False
    files = request.files.getlist("file")
    if len(files) != 1:
        raise Invalid.field("file", "Send one part named file, with a file name.")
    try:
        return files[0].read(), ImportOptionsSchema().load(request.form.to_dict())["dry_run"]
    except ValidationError as error:
        raise parsing.invalid(error.messages) from None


def _is_console() -> bool:
    """Browsers send `Origin` with every POST, and scripts do not."""
    headers = request.headers
    return request.mimetype == _MULTIPART and "Origin" in headers and "Prefer" not in headers


def _shown_in_console(problem: Problem) -> Response:
    context.commit()
    refusals.record(blueprint, problem)
    message = f"Nothing was imported. {problem.detail}"
    return jsonify(errors.STANDARD.body(problem) | {"message": message})
