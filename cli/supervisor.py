"""Keeps a set of child processes running, and leaves none behind."""

import ctypes
import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

log = logging.getLogger(__name__)

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_LONGEST_PAUSE_SECONDS = 10


@dataclass
class Child:
    """`arguments` follow `sipwrapper`. One that others need is stopped `last`."""

    name: str
    arguments: Sequence[str]
    last: bool = False
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    pause: float = 0
    due: float = 0


class Supervisor:
    """`record` lists the children, so that the next start can end those that a kill left over."""

    def __init__(self, children: list[Child], environment: Mapping[str, str], record: Path) -> None:
        self._children, self._environment, self._record = children, environment, record

    def tend(self) -> None:
        """Start whichever child is not running. One that keeps dying waits longer each time."""
        now = time.monotonic()
        for child in self._children:
            if child.process and child.process.poll() is not None:
                log.warning("%s ended (%d); restarting it", child.name, child.process.returncode)
                _kill_group(child.process.pid)
                is_repeat = now - child.started < _LONGEST_PAUSE_SECONDS
                child.pause = min(child.pause * 2 + 0.2, _LONGEST_PAUSE_SECONDS) if is_repeat else 0
                child.process, child.due = None, now + child.pause
            if child.process is None and now >= child.due:
                self._start(child)

    def stop(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for last in (False, True):
            processes = [it.process for it in self._children if it.process and it.last == last]
            for process in processes:
                process.terminate()
            for process in processes:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 1))
                _kill_group(process.pid)
                process.wait()
        self._record.unlink(missing_ok=True)

    def _start(self, child: Child) -> None:
        # -P: a folder called `core` or `cli` in the working directory must not be imported.
        child.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cli", *child.arguments],
            env=self._environment,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )
        child.started = time.monotonic()
        running = {}
        for each in self._children:
            with suppress(psutil.Error):
                if each.process:
                    running[each.process.pid] = psutil.Process(each.process.pid).create_time()
        with suppress(OSError):
            self._record.write_text(json.dumps(running))


def end_leftovers(record: Path) -> None:
    """A process id may have been reused since, so the time of its start has to match too."""
    try:
        listed = json.loads(record.read_text())
    except (OSError, ValueError):
        return
    leftovers = []
    for pid, created in listed.items():
        with suppress(psutil.Error):
            if abs((leader := psutil.Process(int(pid))).create_time() - created) < 1:
                leftovers += [leader, *leader.children(recursive=True)]
                _kill_group(leader.pid)
    deadline = time.monotonic() + 5
    while any(map(_is_alive, leftovers)) and time.monotonic() < deadline:
        time.sleep(0.05)


def _is_alive(process: psutil.Process) -> bool:
    """A process shows as a zombie once its first thread has ended; the last one frees its ports."""
    with suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    return False


def _end_with_parent() -> None:
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
