"""`sipwrapper offline`."""

from pathlib import Path
from typing import BinaryIO

import click

from cli.options import operator, with_service
from cli.saving import force_option, new_file
from core import license_files
from core.discovery import ServiceName
from core.pbx.licensing import offline
from core.service import Service


@click.group()
def command() -> None:
    """Activate a license on a pbx that cannot reach the hub."""


@command.command()
@click.argument("key")
@click.argument("request_file", type=click.Path(path_type=Path))
@force_option
@with_service(ServiceName.PBX)
def request(service: Service, key: str, request_file: Path, force: bool) -> None:
    """Write the REQUEST_FILE that the vendor needs for the license KEY."""
    with new_file(request_file, force=force) as file, service.unit(operator()) as unit:
        file.write(offline.request(unit, key))
    click.echo(
        f"Wrote {request_file}. Send it to the vendor, and install the file that comes back."
    )


@command.command()
@click.argument("license_file", type=click.File("rb"))
@with_service(ServiceName.PBX)
def install(service: Service, license_file: BinaryIO) -> None:
    """Install the vendor's LICENSE_FILE."""
    data = license_file.read(license_files.LARGEST_FILE + 1)
    with service.unit(operator()) as unit:
        lease = offline.install(unit, data)
    end = f"until {lease.expires}" if lease.expires else "without expiry"
    click.echo(f"Installed {lease.license_key}: {lease.connections} connections {end}.")
