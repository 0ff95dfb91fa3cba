"""The two files of an offline activation: the pbx's request, and the hub's signed license."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from core import text_files
from core.errors import TooLarge
from core.leases import Token
from core.text_files import UnreadableFile

LARGEST_FILE = 256 * 1024

_REQUEST, _LICENSE = "sipwrapper-request", "sipwrapper-license"
_VERSION = 1
_MISPLACED = {
    _REQUEST: "This is a request file. The hub turns it into a license file.",
    _LICENSE: "This is a license file. Install it on the pbx that asked for it.",
}
_LONGEST = {
    "license_key": 255,
    "server_id": 255,
    "machine_name": 255,
    "app_version": 64,
    "nonce": 128,
}


@dataclass(frozen=True)
class Request:
    license_key: str
    server_id: str
    machine_name: str
    app_version: str
    nonce: str
    sequence: int


def write_request(request: Request) -> bytes:
    return _write(_REQUEST, asdict(request))


def write_license(lease: Token) -> bytes:
    return _write(_LICENSE, {"lease": lease})


def read_request(data: bytes) -> Request:
    said = _read(data, _REQUEST)
    for name, longest in _LONGEST.items():
        value = said.get(name)
        if not (isinstance(value, str) and value.isprintable() and len(value.strip()) <= longest):
            raise _damaged(name)
        if not value.strip() and name != "machine_name":
            raise _damaged(name)
    if type(sequence := said.get("sequence")) is not int or not 0 <= sequence <= 2**62:
        raise _damaged("sequence")
    return Request(**{name: said[name].strip() for name in _LONGEST}, sequence=sequence)


def read_license(data: bytes) -> Token:
    """The lease, still unchecked."""
    lease = _read(data, _LICENSE).get("lease")
    if not isinstance(lease, dict):
        raise _damaged("lease")
    return lease


def _damaged(name: str) -> UnreadableFile:
    return UnreadableFile(f"The file's {name} is missing or damaged. Have the file made again.")


def _write(kind: str, content: dict[str, Any]) -> bytes:
    # Plain ASCII survives any editor and any code page.
    return json.dumps({"format": kind, "version": _VERSION, **content}, indent=2).encode() + b"\n"


def _read(data: bytes, kind: str) -> dict[str, Any]:
    if len(data) > LARGEST_FILE:
        raise TooLarge(f"The file is larger than {LARGEST_FILE} bytes.")
    if not (text := text_files.decode(data).text.strip()):
        raise UnreadableFile("The file is empty.")
    try:
        said = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(f"The file is not valid JSON: {error}") from None
    found = str(said.get("format")) if isinstance(said, dict) else ""
    if found != kind:
        raise UnreadableFile(_MISPLACED.get(found, f"The file does not have the format {kind}."))
    if said.get("version") != _VERSION:
        raise UnreadableFile(f"This release reads only version {_VERSION} of {kind} files.")
    return dict(said)
