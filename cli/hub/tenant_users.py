"""`sipwrapper tenant-users`."""

import secrets
import sys

import click

from cli.options import operator, with_service
from cli.output import json_option, print_records
from core.caller import Role
from core.discovery import ServiceName
from core.hub.tenants import users
from core.service import Service

_on_hub = with_service(ServiceName.HUB)
_user = click.argument("email")
_role = click.option("--role", type=click.Choice(["admin", "viewer"]), default="admin")
_stdin = click.option(
    "--password-stdin", is_flag=True, help="Read the password, instead of making and printing one."
)


def _password(from_stdin: bool) -> str:
    return sys.stdin.readline().rstrip("\r\n") if from_stdin else secrets.token_urlsafe(18)


@click.group()
def command() -> None:
    """Manage the users of the hub's back office."""


@command.command()
@_user
@click.argument("tenant")
@_role
@_stdin
@_on_hub
def create(service: Service, email: str, tenant: str, role: str, password_stdin: bool) -> None:
    """Create the user EMAIL in TENANT."""
    password_hash = users.hashed(password := _password(password_stdin))
    with service.unit(operator()) as unit:
        users.create(unit, email, password_hash, tenant, Role(role))
    click.echo(f"Created user {email}." if password_stdin else password)


@command.command("password")
@_user
@_stdin
@_on_hub
def set_password(service: Service, email: str, password_stdin: bool) -> None:
    """Give a user a new password, and end their logins."""
    password_hash = users.hashed(password := _password(password_stdin))
    with service.unit(operator()) as unit:
        users.set_password(unit, email, password_hash)
    click.echo(f"Changed the password of {email}." if password_stdin else password)


@command.command()
@_user
@click.argument("tenant")
@_role
@_on_hub
def grant(service: Service, email: str, tenant: str, role: str) -> None:
    """Add a user to TENANT, or change their role there."""
    with service.unit(operator()) as unit:
        users.grant(unit, email, tenant, Role(role))
    click.echo(f"{email} is now {role} of {tenant}.")


@command.command()
@_user
@click.argument("tenant")
@_on_hub
def withdraw(service: Service, email: str, tenant: str) -> None:
    """Remove a user from TENANT."""
    with service.unit(operator()) as unit:
        users.withdraw(unit, email, tenant)
    click.echo(f"Removed {email} from {tenant}.")


@command.command()
@_user
@_on_hub
def delete(service: Service, email: str) -> None:
    """Delete a user, with their logins and keys."""
    with service.unit(operator()) as unit:
        users.remove(unit, email)
    click.echo(f"Deleted user {email}.")


@command.command("create-key")
@_user
@_on_hub
def create_key(service: Service, email: str) -> None:
    """Make an API key that acts as the user, and print it. It cannot be shown again."""
    with service.unit(operator()) as unit:
        _, secret = users.create_key(unit, email)
    click.echo(secret)


@command.command("revoke-key")
@_user
@click.argument("key_id", metavar="ID")
@_on_hub
def revoke_key(service: Service, email: str, key_id: str) -> None:
    """Revoke the user's key with this ID, at once."""
    with service.unit(operator()) as unit:
        users.revoke_key(unit, email, key_id)
    click.echo(f"Revoked key {key_id}.")


@command.command("list")
@json_option
@_on_hub
def list_users(service: Service, as_json: bool) -> None:
    """List the users, with their roles and the ids and endings of their keys."""
    with service.reading() as unit:
        records = [
            {
                "username": user.username,
                "roles": {id: str(role) for id, role in users.roles(unit, user.username).items()},
                "keys": {key.id: key.ending for key in users.keys_of(unit, user.username)},
            }
            for user in users.all_users(unit)
        ]
    print_records(records, as_json=as_json, empty="There is no user.")
