"""Drafts a revision from what the declared tables have and the revisions lack.

python -m core.migrations.draft shared|pbx|hub NAME AFTER
"""

import sys
import tempfile
from typing import Any, Literal

from alembic.autogenerate import produce_migrations, render_python_code

from core.discovery import ServiceName
from core.migrations import schema
from core.service import Service
from core.settings import DATA_DIR
from core.store.base import Digits, Moment, Table, tables

_TEMPLATE = '''"""{title}."""

import sqlalchemy as sa
from alembic import op

revision = "{revision}"
down_revision = {after!r}


def upgrade() -> None:
{body}
'''


def _plain_type(kind: str, item: Any, _context: Any) -> str | Literal[False]:
    """A revision must not import code that a later release may change."""
    plain: dict[type, str] = {Moment: "sa.DateTime(timezone=True)", Digits: "sa.Text()"}
    return plain.get(type(item), False) if kind == "type" else False


def draft(part: str, name: str, after: str | None = None) -> None:
    service_name = ServiceName.PBX if part == "shared" else ServiceName(part)
    file = schema.FOLDER / part / f"{part}_{name}.py"
    file.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        service = Service(service_name, {DATA_DIR.name: folder})
        with service.unit() as unit:
            schema.upgrade(unit)
            context = schema.comparison(unit.connection, service_name)
            steps = produce_migrations(context, Table.metadata).upgrade_ops
        service.close()
    assert steps is not None
    if part == "shared":
        both = {it.name for it in tables(ServiceName.PBX) if it in tables(ServiceName.HUB)}
        steps.ops = [op for op in steps.ops if getattr(op, "table_name", None) in both]
    code = render_python_code(steps, render_item=_plain_type)
    body = "\n".join(line for line in code.splitlines() if "# ###" not in line)
    title = name.replace("_", " ").capitalize()
    file.write_text(_TEMPLATE.format(title=title, revision=file.stem, after=after, body=body))
    print(file)


if __name__ == "__main__":
    draft(*sys.argv[1:])
