"""A PostgreSQL server of our own, with its stock settings, that can be crashed and restarted."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support.ports import free_port

# PostgreSQL refuses to run as root.
_OWNER = "postgres" if os.geteuid() == 0 else None


def _programs():
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    if packaged := list(Path("/usr/lib/postgresql").glob("*/bin/initdb")):
        return max(packaged, key=lambda it: float(it.parts[-3])).parent
    raise SystemExit("PostgreSQL is not installed. Install it, or choose --store sqlite.")


class PostgresServer:
    def __init__(self):
        self._programs, self._port = _programs(), free_port()
        self._folder = tempfile.mkdtemp(prefix="postgres-", dir="/tmp")
        self.url = f"postgresql://postgres@127.0.0.1:{self._port}/postgres"
        if _OWNER:
            shutil.chown(self._folder, _OWNER)
        self._run("initdb", "-A", "trust", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8", "-N")
        self.start()

    def start(self):
        options = f"-p {self._port} -k {self._folder} -c max_connections=300"
        self._run("pg_ctl", "-l", f"{self._folder}/log", "-o", options, "-w", "-t", "200", "start")

    def crash(self):
        self._run("pg_ctl", "-m", "immediate", "stop")

    def close(self):
        try:
            self.crash()
        finally:
            shutil.rmtree(self._folder)

    def _run(self, program, *arguments):
        words = [self._programs / program, "-D", self._folder, *arguments]
        subprocess.run(words, user=_OWNER, cwd="/", check=True, stdout=subprocess.DEVNULL)
