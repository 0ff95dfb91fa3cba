"""`sipwrapper up`: everything on one machine, from one command."""

import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click
import requests

from cli import supervisor
from cli.options import data_dir_option, environment
from cli.pairing import pair
from cli.supervisor import Child, Supervisor
from core import logs, startup
from core.discovery import ServiceName
from core.errors import Problem
from core.jobs import presence
from core.jobs.settings import SHUTDOWN_SECONDS
from core.pbx.licensing.settings import HUB_URL
from core.service import Service
from core.setting import BadSetting
from core.settings import DATA_DIR, HUB_DATABASE_URL, LOG_FORMAT, REDIS_URL
from workers.stopping import Stop

_HOST = "127.0.0.1"
_PORT = click.IntRange(1, 65535)


@click.command()
@data_dir_option
@click.option("--port", type=_PORT, default=8000, show_default=True, help="The pbx's port.")
@click.option("--hub-port", type=_PORT, default=8001, show_default=True, help="The hub's port.")
def command(data_dir: Path | None, port: int, hub_port: int) -> None:
    """Run every process of the pbx and the hub, until Ctrl-C."""
    variables = {LOG_FORMAT.name: "text", **environment(data_dir)}
    pbx = Service(ServiceName.PBX, variables)
    variables[DATA_DIR.name] = str(pbx.data_dir)
    logs.configure(pbx.settings, "up")
    ports = {pbx: port}
    hub = None if pbx.settings[HUB_URL] else Service(ServiceName.HUB, variables)
    if hub:
        ports[hub] = hub_port
        if hub.store.url == pbx.store.url:
            raise BadSetting(f"{HUB_DATABASE_URL.name}: the hub needs a database of its own.")
    stop, record = Stop(), pbx.folder.parent / "up.json"
    with _only_one(pbx.data_dir):
        supervisor.end_leftovers(record)
        _check_free(list(ports.values()))
        for service in ports:
            for notice in startup.migrate(service):
                click.echo(notice)
        if hub:
            for notice in pair(pbx, hub, f"http://{_HOST}:{hub_port}"):
                click.echo(notice)
        children = Supervisor(_children(pbx, ports), variables, record)
        try:
            _run(children, ports, stop)
        finally:
            children.stop(pbx.settings[SHUTDOWN_SECONDS] + 3)


def _children(pbx: Service, ports: dict[Service, int]) -> list[Child]:
    children = [] if pbx.settings[REDIS_URL] else [Child("broker", ["broker"], last=True)]
    for service, port in ports.items():
        roles = {"web": ["--host", _HOST, "--port", str(port)], "worker": [], "clock": []}
        if service is pbx:
            roles["listener"] = []
        for role, more in roles.items():
            arguments = [role, "--service", service.name, *more]
            children.append(Child(f"{service.name} {role}", arguments))
    return children


def _run(children: Supervisor, ports: dict[Service, int], stop: Stop) -> None:
    is_announced = False
    while True:
        children.tend()
        if not is_announced and all(_is_up(service, port) for service, port in ports.items()):
            for service, port in ports.items():
                address = f"http://{_HOST}:{port}"
                click.echo(f"{service.name}: {address}  (API reference: {address}/docs)")
                service.close()
            click.echo("Ready. Ctrl-C stops everything.")
            is_announced = True
        if stop.wait(0.5 if is_announced else 0.2):
            return


def _is_up(service: Service, port: int) -> bool:
    with suppress(requests.RequestException, Problem), requests.Session() as session:
        session.trust_env = False
        session.options(f"http://{_HOST}:{port}/docs", timeout=2)
        with service.reading() as unit:
            roles = {process.role for process in presence.alive(unit)}
        return roles >= {"worker", "clock"} and service.broker.answers()
    return False


@contextmanager
def _only_one(data_dir: Path) -> Iterator[None]:
    with (data_dir / "up.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise click.ClickException(f"Another `sipwrapper up` runs on {data_dir}.") from None
        yield


def _check_free(ports: list[int]) -> None:
    if len(set(ports)) < len(ports):
        raise click.ClickException("--port and --hub-port must differ.")
    for port in ports:
        try:
            socket.create_server((_HOST, port)).close()
        except OSError as error:
            raise click.ClickException(
                f"Cannot listen on {_HOST}:{port} ({os.strerror(error.errno or 0)}). "
                "Choose another with --port or --hub-port."
            ) from None
