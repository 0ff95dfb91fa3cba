"""A real Valkey that a test can stop, start and empty."""

import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import redis

from adapters import embedded_broker
from tests.support.waiting import until


class ValkeyServer:
    def __init__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="valkey-", dir="/tmp"))
        self.url = f"unix://{self._folder / 'socket'}"
        self.client = redis.Redis.from_url(self.url, retry=None)
        self.start()

    def start(self):
        self._process = subprocess.Popen(embedded_broker.command(self._folder / "socket"))
        until(self._answers)

    def stop(self):
        self._process.kill()
        self._process.wait()

    def close(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _answers(self):
        with suppress(redis.RedisError):
            return self.client.ping()
        return False
