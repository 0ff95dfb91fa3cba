"""The files in docs/ that are made from the code. `make docs` writes them."""

import json
import re
import sys
import tempfile
from contextlib import closing
from functools import cache

from core.discovery import ServiceName
from core.service import Service
from core.setting import declared
from tests.contract import breaking
from tests.support.processes import ROOT
from webapp import openapi
from webapp.app import create_app

CONFIGURATION = ROOT / "docs" / "configuration.md"
_SETTINGS = re.compile(r"(?<=<!-- settings -->\n).*(?=<!-- /settings -->)", re.DOTALL)


def openapi_file(name):
    return ROOT / "docs" / "openapi" / f"{name}.json"


@cache
def openapi_document(name):
    with tempfile.TemporaryDirectory() as folder:
        service = Service(ServiceName(name), {"SIPWRAPPER_DATA_DIR": folder})
        with closing(service):
            return json.loads(json.dumps(openapi.document(create_app(service))))


def configuration_page():
    pbx, hub = (declared(name) for name in ServiceName)
    groups = {
        "Both services": [it for it in pbx if it in hub],
        "The pbx": [it for it in pbx if it not in hub],
        "The hub": [it for it in hub if it not in pbx],
    }
    lines = []
    for title, settings in groups.items():
        lines += ["", f"### {title}", "", "| Variable | Default | Meaning |", "|---|---|---|"]
        for it in sorted(settings, key=lambda it: it.name):
            fallback = f" or `{it.fallback}`" if it.fallback else ""
            lines.append(f"| `{it.name}`{fallback} | {_default(it.default)} | {it.help} |")
    return _SETTINGS.sub(lambda _: "\n".join(lines) + "\n\n", CONFIGURATION.read_text())


def _default(value):
    if isinstance(value, bool):
        return "`on`" if value else "`off`"
    if isinstance(value, dict):
        value = json.dumps(value)
    if isinstance(value, tuple):
        value = ("-" if value and isinstance(value[0], int) else ",").join(map(str, value))
    return "" if value in (None, "") else f"`{str(value).removesuffix('.0')}`"


def write():
    for name in ServiceName:
        file, document = openapi_file(name), openapi_document(name)
        if file.exists() and (broken := breaking.changes(json.loads(file.read_text()), document)):
            sys.exit("\n".join(["This would break programs that use the API:", *broken]))
        file.parent.mkdir(exist_ok=True)
        file.write_text(json.dumps(document, indent=1, sort_keys=True, ensure_ascii=False) + "\n")
    CONFIGURATION.write_text(configuration_page())


if __name__ == "__main__":
    write()
