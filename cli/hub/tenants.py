"""`sipwrapper tenants`."""

import click

from cli.options import operator, with_service
from cli.output import json_option, print_records
from core.discovery import ServiceName
from core.hub.tenants import tenancy
from core.service import Service

_on_hub = with_service(ServiceName.HUB)


@click.group()
def command() -> None:
    """Create and list the tenants of the hub's back office."""


@command.command()
@click.argument("tenant")
@click.option("--name", default="", help="Signs its reminders.  [default: TENANT]")
@click.option("--currency", help="[default: $SIPWRAPPER_CURRENCY, or USD]")
@_on_hub
def create(service: Service, tenant: str, name: str, currency: str | None) -> None:
    """Create TENANT, which is the value of its X-Tenant-ID header."""
    with service.unit(operator()) as unit:
        tenancy.create(unit, tenant, name, currency)
    click.echo(f"Created tenant {tenant}.")


@command.command("list")
@json_option
@_on_hub
def list_tenants(service: Service, as_json: bool) -> None:
    """List the tenants."""
    with service.reading() as unit:
        found = tenancy.all_tenants(unit)
    records = [{"id": it.id, "name": it.name, "currency": it.currency} for it in found]
    print_records(records, as_json=as_json, empty="There is no tenant.")
