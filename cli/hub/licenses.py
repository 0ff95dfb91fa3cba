"""`sipwrapper licenses`."""

from pathlib import Path
from typing import Any, BinaryIO

import click

from cli.options import operator, with_service
from cli.output import json_option, print_records
from cli.saving import force_option, new_file
from core import license_files
from core.discovery import ServiceName
from core.hub.customers import directory
from core.hub.licenses import credentials, editing, issuing, offline, signing
from core.hub.licenses.tables import Status
from core.leases import Tier
from core.service import Service

_COUNT = click.IntRange(1, 1_000_000)
_on_hub = with_service(ServiceName.HUB)


def _text(_context: click.Context, _option: click.Parameter, text: str | None) -> str:
    if text is not None and not (text.strip() and text.isprintable() and len(text) <= 255):
        raise click.BadParameter("needs 1 to 255 printable characters")
    return (text or "").strip()


@click.group()
def command() -> None:
    """Issue and manage licenses on the hub."""


@command.command()
@click.argument("customer", callback=_text)
@click.option("--tier", type=click.Choice([it.value for it in Tier]), default="paid")
@click.option("--connections", "max_connections", type=_COUNT, help="[default: 10 if paid, or 2]")
@click.option("--months", type=click.IntRange(1, 1200), help="[default: 12; a trial has 14 days]")
@click.option("--seats", "max_seats", type=_COUNT, default=1, show_default=True)
@click.option("--for-version", "version", callback=_text, help="Bind it to this major version.")
@_on_hub
def issue(service: Service, customer: str, tier: str, **terms: Any) -> None:
    """Issue a license to CUSTOMER, who is created if new, and print its key."""
    with service.unit(operator()) as unit:
        holder = directory.ensure(unit, customer)
        license = issuing.issue(unit, holder, issuing.Terms(Tier(tier), **terms))
    click.echo(license.key)


@command.command("list")
@click.option("--status", type=click.Choice([it.value for it in Status]))
@click.option("--limit", type=_COUNT, default=1000, show_default=True)
@json_option
@_on_hub
def list_licenses(service: Service, status: str | None, limit: int, as_json: bool) -> None:
    """List licenses, newest first."""
    with service.reading() as unit:
        page = issuing.find(unit, status=Status(status) if status else None, limit=limit)
    records = [
        {
            "key": license.key,
            "customer": license.client_name,
            "tier": license.tier,
            "status": license.standing(unit.now),
            "connections": license.max_connections,
            "seats": license.max_seats,
            "seats_taken": sum(seat.active for seat in license.seats),
            "expires": license.last_day,
        }
        for license in page.items
    ]
    print_records(records, as_json=as_json, empty="No license was found.")
    if page.total > limit:
        click.echo(f"{page.total - limit} more are left out; raise --limit.", err=True)


def _set_suspended(service: Service, key: str, suspended: bool) -> None:
    with service.unit(operator()) as unit:
        license = issuing.by_key(unit, key, lock=True)
        issuing.set_suspended(unit, license, suspended)
    click.echo(f"{license.key} is {license.standing(unit.now)}.")


@command.command()
@click.argument("key", callback=_text)
@_on_hub
def suspend(service: Service, key: str) -> None:
    """Suspend a license. Its pbx follows at the next check."""
    _set_suspended(service, key, True)


@command.command()
@click.argument("key", callback=_text)
@_on_hub
def resume(service: Service, key: str) -> None:
    """End a suspension."""
    _set_suspended(service, key, False)


@command.command()
@click.argument("key", callback=_text)
@click.option("--months", type=click.IntRange(1, 1200), default=12, show_default=True)
@_on_hub
def renew(service: Service, key: str, months: int) -> None:
    """Extend a license, free its seats, and print its new key. The old key ends."""
    with service.unit(operator()) as unit:
        license = issuing.by_key(unit, key, lock=True)
        editing.renew(unit, license, months)
    click.echo(license.key)


@command.command()
@click.argument("key", callback=_text)
@_on_hub
def reset(service: Service, key: str) -> None:
    """Free every seat of a license, so that another server can activate it."""
    with service.unit(operator()) as unit:
        license = issuing.by_key(unit, key, lock=True)
        editing.bind(unit, license, None)
    click.echo(f"{license.key} has no seat taken.")


@command.command("activate-offline")
@click.argument("request_file", type=click.File("rb"))
@click.argument("license_file", type=click.Path(path_type=Path))
@click.option("--days", type=click.IntRange(1, 36_500), help="End the file before the license.")
@force_option
@_on_hub
def activate_offline(
    service: Service, request_file: BinaryIO, license_file: Path, days: int | None, force: bool
) -> None:
    """Answer a pbx's REQUEST_FILE with a signed LICENSE_FILE."""
    request = license_files.read_request(request_file.read(license_files.LARGEST_FILE + 1))
    with new_file(license_file, force=force) as file, service.unit(operator()) as unit:
        file.write(offline.activate(unit, request, days))
    click.echo(f"Wrote {license_file} for the server {request.server_id}.")


@command.command("rotate-client-key")
@_on_hub
def rotate_client_key(service: Service) -> None:
    """End the system's client key, a preset one too, and print its successor."""
    with service.unit(operator()) as unit:
        made = credentials.rotate_client_key(unit)
    click.echo(made.secret)


@command.command("rotate-signing-key")
@_on_hub
def rotate_signing_key(service: Service) -> None:
    """Sign with a new key from now on, and print its public half. No pbx needs a change."""
    with service.unit(operator()) as unit:
        key = signing.rotate(unit)
    click.echo(key.public_key)


@command.command("public-key")
@_on_hub
def public_key(service: Service) -> None:
    """Print the value for a pbx's SIPWRAPPER_HUB_PUBLIC_KEY."""
    with service.reading() as unit:
        click.echo(signing.public_keys(unit)[-1])
