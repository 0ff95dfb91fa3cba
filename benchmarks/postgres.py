"""A PostgreSQL server for one run, with its stock settings."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
import psycopg

from tests.support.ports import free_port


def _programs() -> Path:
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    if packaged := list(Path("/usr/lib/postgresql").glob("*/bin/initdb")):
        return max(packaged, key=lambda it: float(it.parts[-3])).parent
    raise click.ClickException(
        "PostgreSQL is not installed. Install it, give --postgres-url, or choose --store sqlite."
    )


@contextmanager
def temporary_server() -> Iterator[str]:
    programs, port = _programs(), free_port()
    # PostgreSQL refuses to run as root.
    owner = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="bench-postgres-") as folder:

        def run(program: str, *arguments: str) -> None:
            words = [programs / program, "-D", folder, *arguments]
            subprocess.run(words, user=owner, cwd="/", check=True, stdout=subprocess.DEVNULL)

        if owner:
            shutil.chown(folder, owner)
        run("initdb", "-A", "trust", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8", "-N")
        options = f"-p {port} -k {folder} -c max_connections=300"
        run("pg_ctl", "-l", f"{folder}/log", "-o", options, "-w", "start")
        try:
            yield f"postgresql://postgres@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def describe(url: str) -> str:
    with psycopg.connect(url) as connection:
        version, fsync = connection.execute(
            "SELECT current_setting('server_version'), current_setting('fsync')"
        ).fetchall()[0]
    return f"PostgreSQL {version.split()[0]} (fsync {fsync})"
