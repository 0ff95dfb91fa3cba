"""`sipwrapper migrate`."""

import os

import click

from cli.options import with_service
from core import startup
from core.service import Service
from workers.stopping import Stop


@click.command()
@with_service(process="release", ready=False)
def command(service: Service) -> None:
    """Bring the store up to date, and make what a first start needs."""
    for notice in startup.migrate(service):
        click.echo(notice)
    click.echo(f"The {service.name} store is up to date.")
    # honcho runs `release` like any other line, and stops everything when one line ends.
    if "HONCHO_PROCESS_NAME" in os.environ:
        service.close()
        stop = Stop()
        while not stop.wait(3600):
            pass
