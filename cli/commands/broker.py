"""`sipwrapper broker`."""

from pathlib import Path

import click

from adapters import embedded_broker
from cli.options import data_dir_option, environment
from core.setting import Settings
from core.settings import DATA_DIR, REDIS_URL
from workers.stopping import Stop


@click.command()
@data_dir_option
def command(data_dir: Path | None) -> None:
    """Run the embedded Valkey. With a Redis address set, it only idles."""
    settings = Settings(environment(data_dir))
    if settings[REDIS_URL] is None:
        embedded_broker.become(settings[DATA_DIR].absolute())
    stop = Stop()
    while not stop.wait(3600):
        pass
