"""`sipwrapper web`."""

import os
from typing import Any

import click
from gunicorn.app.base import BaseApplication

from cli.options import with_service
from core.discovery import ServiceName
from core.jobs.settings import SHUTDOWN_SECONDS
from core.service import Service
from core.settings import WEB_PROCESSES, WEB_THREADS
from webapp.app import create_app

_PORTS = {ServiceName.PBX: 8000, ServiceName.HUB: 8001}


class _Server(BaseApplication):
    def __init__(self, app: Any, options: dict[str, Any]) -> None:
        self._app, self._options = app, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        return self._app


@click.command()
@click.option("--host", help="[default: 127.0.0.1, or 0.0.0.0 if $PORT is set]")
@click.option(
    "--port", type=click.IntRange(1, 65535), envvar="PORT", help="[default: $PORT, 8000 or 8001]"
)
@with_service(process="web")
def command(service: Service, host: str | None, port: int | None) -> None:
    """Serve the API."""
    host = host or ("0.0.0.0" if os.environ.get("PORT") else "127.0.0.1")
    address = f"[{host}]" if ":" in host else host
    app = create_app(service)
    # gunicorn forks, and a connection must not be shared with a child.
    service.close()
    options = {
        "bind": f"{address}:{port or _PORTS[service.name]}",
        "worker_class": "gthread",
        "workers": service.settings[WEB_PROCESSES],
        "threads": service.settings[WEB_THREADS],
        "graceful_timeout": max(1, round(service.settings[SHUTDOWN_SECONDS])),
        "keepalive": 75,
        "loglevel": "warning",
        "control_socket_disable": True,
    }
    _Server(app, options).run()
