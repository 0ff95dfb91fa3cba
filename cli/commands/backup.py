"""`sipwrapper backup`."""

from contextlib import suppress
from pathlib import Path

import click

from cli.options import operator, with_service
from cli.output import json_option, print_json
from cli.progress import progress_bar
from cli.saving import force_option, new_file
from core.audit import log as audit
from core.audit.log import Action, Category
from core.backup import taking
from core.service import Service
from core.store.engines import StoreUnavailable


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--without-secret", is_flag=True, help="Leave out the secret; a restore needs it.")
@force_option
@json_option
@with_service()
def command(service: Service, file: Path, without_secret: bool, force: bool, as_json: bool) -> None:
    """Write the store and its secret to FILE, while the service runs."""
    with new_file(file, force=force) as output, progress_bar("Backing up") as show:
        manifest = taking.take(service, output, with_secret=not without_secret, progress=show)
    # A store that takes no more writes is when a backup matters most.
    with suppress(StoreUnavailable), service.unit(operator()) as unit:
        details = f"Took a backup {'without' if without_secret else 'with'} the secret"
        audit.record(unit, Category.SYSTEM, Action.EXPORT, details, rows=manifest.rows)
    if as_json:
        print_json({"file": str(file), "created_at": manifest.created_at, "rows": manifest.rows})
    else:
        click.echo(f"Wrote {manifest.rows:,} rows of the {service.name} to {file}.")
        if not without_secret:
            click.echo("It holds the secret that decrypts the stored passwords. Keep it safe.")
