"""`sipwrapper listener`."""

import logging

import click

from cli.options import with_service
from core.discovery import ServiceName
from core.service import Service
from workers.pbx import listener
from workers.stopping import Stop

log = logging.getLogger(__name__)


@click.command()
@with_service(process="listener")
def command(service: Service) -> None:
    """Record the switch's events. On a hub, or with no switch attached, it only idles."""
    stop = Stop()
    if service.name is ServiceName.PBX:
        listener.run(service, stop)
        return
    log.info("A hub has no switch, so there is nothing to listen to")
    while not stop.wait(3600):
        pass
