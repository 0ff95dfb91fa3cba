"""`sipwrapper keys`."""

import click

from cli.options import operator, with_service
from cli.output import json_option, print_records
from core.access import keys
from core.caller import Role
from core.service import Service
from schemas.base import LARGEST_WHOLE


@click.group()
def command() -> None:
    """Create, list and revoke API keys."""


@command.command("create")
@click.argument("user")
@click.option("--role", type=click.Choice([it.value for it in Role]), default="admin")
@with_service()
def create(service: Service, user: str, role: str) -> None:
    """Make a key for USER and print it. It cannot be shown again."""
    with service.unit(operator()) as unit:
        made = keys.create(unit, user, Role(role))
    click.echo(made.secret)


@command.command("list")
@json_option
@with_service()
def list_keys(service: Service, as_json: bool) -> None:
    """List the stored keys. Those that the environment presets are not among them."""
    shown = ("id", "user", "role", "ending", "created_at", "revoked_at")
    with service.reading() as unit:
        records = [{name: getattr(key, name) for name in shown} for key in keys.all_keys(unit)]
    print_records(records, as_json=as_json, empty="No key is stored.")


@command.command("revoke")
@click.argument("key_id", metavar="ID", type=click.IntRange(1, LARGEST_WHOLE))
@with_service()
def revoke(service: Service, key_id: int) -> None:
    """Revoke the key with this ID, at once."""
    with service.unit(operator()) as unit:
        key = keys.revoke(unit, key_id)
    click.echo(f"Revoked key {key.id} of {key.user}.")
