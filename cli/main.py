"""The `sipwrapper` command. Each subcommand is the `command` of a module of the same name."""

import atexit
import gc
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from core.errors import Problem
from core.version import VERSION

_MODULES = {
    file.stem.replace("_", "-"): f"cli.{folder}.{file.stem}"
    for folder in ("commands", "pbx", "hub")
    for file in (Path(__file__).parent / folder).glob("[a-z]*.py")
}


class _Commands(click.Group):
    """Imports only the command that runs, so that a worker does not carry the web app."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(_MODULES[cmd_name]).command if cmd_name in _MODULES else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Problem as problem:
            raise click.ClickException(problem.detail) from None


@click.group(cls=_Commands)
@click.version_option(VERSION, prog_name="sipwrapper")
def group() -> None:
    """The backend of SIP Wrapper: the pbx and the hub."""


def main() -> None:
    # Otherwise every process spends half a second, as it ends, on collecting its own modules.
    atexit.register(gc.freeze)
    group(prog_name="sipwrapper")
