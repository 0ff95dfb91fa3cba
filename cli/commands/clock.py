"""`sipwrapper clock`."""

import click

from cli.options import with_service
from core.service import Service
from workers import clock
from workers.stopping import Stop


@click.command()
@with_service(process="clock")
def command(service: Service) -> None:
    """Start scheduled jobs and rescue orphaned ones."""
    clock.run(service, Stop())
