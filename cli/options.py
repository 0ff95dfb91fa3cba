"""The options that choose a service, and the caller that a command acts as."""

import functools
import getpass
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from core import logs, startup
from core.caller import Caller
from core.discovery import ServiceName
from core.service import Service
from core.settings import DATA_DIR

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# A Procfile host may start every process at once, the migration among them.
_PATIENCE_SECONDS = 60

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help=f"The data folder.  [default: ${DATA_DIR.name}, or data]",
)
service_option = click.option(
    "--service",
    type=click.Choice([name.value for name in ServiceName]),
    envvar="SIPWRAPPER_SERVICE",
    default=ServiceName.PBX.value,
    show_default=True,
    show_envvar=True,
)


def environment(data_dir: Path | None) -> dict[str, str]:
    return {**os.environ, **({DATA_DIR.name: str(data_dir)} if data_dir else {})}


def with_service(
    only: ServiceName | None = None, *, process: str | None = None, ready: bool = True
) -> Decorator:
    """Hands the command an open `Service` as its first argument.

    With `ready`, the store must have this release's schema. A `process` logs under that name.
    """

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def run(data_dir: Path | None, service: str | None = only, **options: Any) -> Any:
            opened = Service(ServiceName(service or ""), environment(data_dir))
            if process:
                logs.configure(opened.settings, f"{opened.name}.{process}")
            try:
                if ready:
                    startup.require_ready(opened, _PATIENCE_SECONDS if process else 0)
                return command(opened, **options)
            finally:
                opened.close()

        return data_dir_option(run if only else service_option(run))

    return decorate


def operator() -> Caller:
    try:
        return Caller(f"cli:{getpass.getuser()}")
    except (KeyError, OSError):
        return Caller("cli")
