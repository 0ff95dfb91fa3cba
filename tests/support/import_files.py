"""A small file of each kind that can be imported, written from those kinds' descriptions."""

import json
from pathlib import Path

from core.pbx.telephony.snapshot import Configuration
from core.pbx.transfer import document, reader

FOLDER = Path(__file__).parents[1] / "core" / "pbx" / "transfer" / "samples"
KINDS = ("sipwrapper", "console", "wrapper_config", "provisioning")
EMPTY = Configuration()


def sample(kind):
    if kind == "sipwrapper":
        return exported(read(sample("wrapper_config")).configuration)
    return json.loads((FOLDER / f"{kind}.json").read_bytes())


def exported(configuration, **options):
    return {"format": "sipwrapper", "version": 1, **configuration.to_dict(**options)}


def read(content, present=EMPTY):
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    return reader.read(document.parse(data), present)
