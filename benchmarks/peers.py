"""One job for each queue under comparison, and the workers that run it.

    python -m benchmarks.peers worker | dramatiq URL | procrastinate URL CONCURRENCY

A job with a `report` address tells it, by UDP, the moment at which it started.
"""

import asyncio
import logging
import socket
import sys
import threading
import time
from typing import Any

from cli.main import main
from core.jobs.kinds import JobKind, Queue
from tasks.registry import job
from workers.worker import THREADS

OURS = JobKind("bench_job", Queue.INTERACTIVE, routine=True)
CONCURRENCY = THREADS[OURS.queue]


def work(report: int = 0) -> None:
    if report:
        with socket.socket(type=socket.SOCK_DGRAM) as channel:
            channel.sendto(repr(time.time()).encode(), ("127.0.0.1", report))


@job(OURS)
def our_work(_run: object, report: int = 0) -> None:
    work(report)


def dramatiq_actor(url: str) -> Any:
    import dramatiq
    from dramatiq.brokers.redis import RedisBroker

    return dramatiq.actor(work, broker=RedisBroker(url=url, namespace="bench-dramatiq"))


def procrastinate_task(url: str) -> Any:
    import procrastinate

    logging.getLogger("procrastinate").setLevel(logging.ERROR)
    app = procrastinate.App(connector=procrastinate.PsycopgConnector(conninfo=url))

    @app.task(name="work")
    async def procrastinated(report: int = 0) -> None:
        work(report)

    return procrastinated


async def _serve_procrastinate(url: str, concurrency: int) -> None:
    app = procrastinate_task(url).blueprint
    async with app.open_async():
        print("Serving", flush=True)
        await app.run_worker_async(concurrency=concurrency)


if __name__ == "__main__":
    if sys.argv[1] == "dramatiq":
        from dramatiq import Worker

        Worker(dramatiq_actor(sys.argv[2]).broker, worker_threads=CONCURRENCY).start()
        print("Serving", flush=True)
        threading.Event().wait()
    elif sys.argv[1] == "procrastinate":
        asyncio.run(_serve_procrastinate(sys.argv[2], int(sys.argv[3])))
    else:
        main()
