"""`sipwrapper worker`."""

import click

from cli.options import with_service
from core.jobs.kinds import Queue
from core.service import Service
from core.setting import listed
from workers.stopping import Stop
from workers.worker import Worker


def _queues(_context: click.Context, _option: click.Parameter, text: str) -> list[Queue]:
    try:
        return [Queue(name) for name in listed(text)] or list(Queue)
    except ValueError as error:
        raise click.BadParameter(f"{error}; choose from {', '.join(Queue)}") from None


@click.command()
@click.option(
    "--queues",
    default="",
    envvar="SIPWRAPPER_QUEUES",
    show_envvar=True,
    callback=_queues,
    help=f"Serve only these, of {', '.join(Queue)}.",
)
@with_service(process="worker")
def command(service: Service, queues: list[Queue]) -> None:
    """Run jobs."""
    Worker(service, queues).run(Stop())
