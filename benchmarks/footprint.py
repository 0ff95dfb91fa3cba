"""How long `sipwrapper up` takes to start, and what it uses while nothing happens."""

import io
import tempfile
import time
from contextlib import closing, redirect_stdout
from pathlib import Path

import psutil

from benchmarks.figures import seconds
from tests.support.ports import free_port
from tests.support.processes import Processes

_IDLE_SECONDS = 60


def measure(processes: Processes, variables: dict[str, str]) -> str:
    words, starts = ("up", "--port", free_port(), "--hub-port", free_port()), []
    for is_first in (True, False):
        up = processes.start(variables, *words)
        starts.append(seconds(lambda up=up: up.wait_for("Ready.")))
        if is_first:
            up.stop()
    time.sleep(5)
    family = [psutil.Process(up.pid), *psutil.Process(up.pid).children(recursive=True)]
    before = sum(sum(each.cpu_times()[:2]) for each in family)
    time.sleep(_IDLE_SECONDS)
    share = (sum(sum(each.cpu_times()[:2]) for each in family) - before) / _IDLE_SECONDS
    memory = sum(each.memory_full_info().pss for each in family) / 1e6
    up.stop()
    return f"{len(family)} | {starts[0]:.1f} s | {starts[1]:.1f} s | {share:.1%} | {memory:.0f} MB"


def main() -> None:
    print("| Stack | Processes | First start | Later start | Idle, of one core | Memory (PSS) |")
    print("|---" * 6 + "|")
    alone = {"SIPWRAPPER_HUB_URL": f"http://127.0.0.1:{free_port()}"}
    for name, variables in (("pbx alone", alone), ("pbx and hub", {})):
        with (
            tempfile.TemporaryDirectory() as folder,
            redirect_stdout(io.StringIO()),
            closing(Processes(Path(folder))) as processes,
        ):
            figures = measure(processes, variables)
        print(f"| {name} | {figures} |")


if __name__ == "__main__":
    main()
