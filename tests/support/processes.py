"""Real `sipwrapper` processes."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import requests

from tests.support.harness import ADMIN_KEY
from tests.support.ports import free_port
from tests.support.waiting import until

ROOT = Path(__file__).parents[2]


def clean_environment(variables):
    """The machine's own settings must not reach a process under test."""
    kept = {name: os.environ[name] for name in ("PATH", "HOME", "LANG") if name in os.environ}
    return {**kept, "PYTHONPATH": str(ROOT), **{name: str(it) for name, it in variables.items()}}


class Process:
    def __init__(self, words, variables, log_file):
        self.log_file = log_file
        with log_file.open("wb") as log:
            self.popen = subprocess.Popen(
                words,
                env=clean_environment(variables),
                cwd=log_file.parent,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self.pid = self.popen.pid

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def wait_for(self, text):
        until(lambda: text in self.log or self.popen.poll() is not None, 120, 0.05)
        assert text in self.log, self.log
        return self

    def stop(self):
        """SIGTERM, and the exit status."""
        self.popen.terminate()
        return self.popen.wait(60)

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        self.popen.wait()


class Api(requests.Session):
    """Takes paths instead of addresses."""

    def __init__(self, url, key=ADMIN_KEY):
        super().__init__()
        self.url, self.trust_env = url, False
        self.headers["X-API-Key"] = key

    def request(self, method, path, **options):
        return super().request(method, self.url + path, **{"timeout": 90, **options})

    def answers(self):
        with suppress(requests.RequestException):
            return self.options("/docs").ok
        return False


class Processes:
    """Starts processes, and kills whichever are left when the test ends."""

    def __init__(self, folder):
        self._folder, self._all = folder, []

    def start(self, variables, *arguments, module="cli"):
        return self.spawn([sys.executable, "-m", module, *map(str, arguments)], variables)

    def spawn(self, words, variables):
        self._all.append(Process(words, variables, self._folder / f"process-{len(self._all)}.log"))
        return self._all[-1]

    def web(self, variables, port=None):
        """The process, and a client for it once it answers."""
        port = port or free_port()
        process, api = self.start(variables, "web", "--port", port), Api(f"http://127.0.0.1:{port}")
        until(lambda: api.answers() or process.popen.poll() is not None, 120, 0.1)
        assert api.answers(), process.log
        return process, api

    def close(self):
        for process in self._all:
            process.kill()
            print(f"--- {' '.join(map(str, process.popen.args))}\n{process.log[-6000:]}")
