"""`sipwrapper restore`."""

from contextlib import closing
from pathlib import Path

import click

from cli.options import operator, with_service
from cli.progress import progress_bar
from core import startup
from core.audit import log as audit
from core.audit.log import Action, Category
from core.backup import restoring
from core.service import Service


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--replace", is_flag=True, help="Discard what the store holds. Stop the service first."
)
@with_service(ready=False)
def command(service: Service, file: Path, replace: bool) -> None:
    """Fill an empty store, of either kind, from the backup in FILE."""
    with progress_bar("Restoring") as show:
        manifest = restoring.restore(service, file, replace=replace, progress=show)
    click.echo(
        f"Restored {manifest.rows:,} rows of the {service.name} as of {manifest.created_at}."
    )
    with closing(Service(service.name, service.settings.environment)) as restored:
        with restored.unit(operator()) as unit:
            details = f"Restored the backup of {manifest.created_at}"
            audit.record(unit, Category.SYSTEM, Action.UPDATE, details, rows=manifest.rows)
        for notice in startup.prepare(restored):
            click.echo(notice)
