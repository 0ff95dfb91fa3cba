"""Takes and sends the files of an offline activation."""

from flask import Response, request

from core.errors import Invalid

_MULTIPART = "multipart/form-data"
_FILE = {"application/json": {"schema": {"type": "object"}}}
_FORM = {"type": "object", "properties": {"file": {"type": "string", "format": "binary"}}}

UPLOAD = {"required": True, "content": _FILE | {_MULTIPART: {"schema": _FORM}}}
DOWNLOAD = {"200": {"description": "The file.", "content": _FILE}}


def uploaded() -> bytes:
    """The body itself, or a form's part named `file`."""
    if request.mimetype != _MULTIPART:
        return request.get_data()
    files = request.files.getlist("file")
    if len(files) != 1:
        raise Invalid.field("file", "Send one part named file, with a file name.")
    return files[0].read()


def download(data: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return Response(data, mimetype="application/json", headers=headers)
