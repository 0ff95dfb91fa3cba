"""The options that choose a service, and the caller that a command acts as."""

import functools
import getpass
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from core import logs, startup
from core.caller import Caller
from core.discovery import ServiceName
from core.service import Service
from core.setting import Settings
from core.settings import DATA_DIR, HUB_DATABASE_URL, PBX_DATABASE_URL, SECRET_KEY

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
            name, variables = ServiceName(service or ""), environment(data_dir)
            if ready and not process:
                _require_installation(name, Settings(variables))
            opened = Service(name, variables)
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


def _require_installation(name: ServiceName, settings: Settings) -> None:
    """Opening a service in the wrong folder would leave a new secret and an empty store there."""
    database = PBX_DATABASE_URL if name is ServiceName.PBX else HUB_DATABASE_URL
    if settings[SECRET_KEY] and settings[database]:
        return
    data_dir = settings[DATA_DIR].absolute()
    # Opening the service names any other trouble with the folder.
    with suppress(OSError):
        if not (data_dir / name).exists():
            raise click.ClickException(
                f"There is no {name} in {data_dir}. Give --data-dir or {DATA_DIR.name} as the "
                f"service has it. Before a first start, run `sipwrapper migrate --service {name}`."
            )


def operator() -> Caller:
    try:
        return Caller(f"cli:{getpass.getuser()}")
    except (KeyError, OSError):
        return Caller("cli")
