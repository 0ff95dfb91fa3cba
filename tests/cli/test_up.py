"""`sipwrapper up` and the Procfile, as a newcomer and an operator run them."""

import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support.harness import PRESETS
from tests.support.license_server import GENERATED_KEY
from tests.support.ports import free_port
from tests.support.processes import ROOT, Api, clean_environment
from tests.support.waiting import until

pytestmark = pytest.mark.one_store

PATH = f"{Path(sys.executable).parent}:{os.environ['PATH']}"


def alive(processes):
    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(is_alive, processes))


def family(process):
    return psutil.Process(process.pid).children(recursive=True)


@pytest.fixture
def command_folder(tmp_path):
    """A `sipwrapper` that runs this checkout, where the README expects it."""
    folder = tmp_path / ".venv" / "bin"
    folder.mkdir(parents=True)
    (folder / "sipwrapper").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m cli "$@"\n')
    (folder / "sipwrapper").chmod(0o755)
    return folder


def test_the_readmes_commands_work_and_up_survives_kills(processes, dns, tmp_path, command_folder):
    port, variables = free_port(), {"SIPWRAPPER_DNS_SERVER": dns.address}
    arguments = ("up", "--port", port, "--hub-port", hub_port := free_port())
    up = processes.start(variables, *arguments).wait_for("Ready.")
    key = re.search(r"pbx admin key.*: (\S+)", up.log)[1]

    [script] = re.findall(r"```sh\n(KEY=.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    script = re.sub(r"\AKEY=.*", f"KEY={key}", script).replace(":8000", f":{port}")
    shell = {"cwd": tmp_path, "env": clean_environment({"PATH": PATH}), "timeout": 200}
    subprocess.run(["bash", "-euo", "pipefail", "-c", script], check=True, **shell)
    exported = (tmp_path / "audit.csv").read_text()
    for action in ("Activated license", "SIP user", "gateway", "route", "config_apply"):
        assert action in exported
    [script] = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/back-office.md").read_text(), re.DOTALL)
    words = ["bash", "-euo", "pipefail", "-c", script.replace(":8001", f":{hub_port}")]
    assert GENERATED_KEY.fullmatch(subprocess.check_output(words, text=True, **shell).split()[-1])

    api = Api(f"http://127.0.0.1:{port}", key)
    for child in family(up):
        if "worker" in child.cmdline() or "valkey" in child.name():
            child.kill()
    job = api.post("/api/v1/audit/export").headers["Location"]
    assert api.get(f"{job}?wait=60").json()["state"] == "succeeded"

    second = processes.start(variables, *arguments)
    assert second.popen.wait(120) == 1
    assert "Another `sipwrapper up`" in second.log

    orphans = family(up)
    os.kill(up.pid, signal.SIGKILL)
    up.popen.wait()
    again = processes.start(variables, *arguments).wait_for("Ready.")
    assert alive(orphans) == []
    assert "key" not in again.log
    assert Api(api.url, key).post("/api/v1/license/refresh").json()["total_connections"] == 12

    children = family(again)
    assert again.stop() == 0
    until(lambda: not alive(children))


def test_a_taken_port_is_named(processes):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        up = processes.start({}, "up", "--port", port, "--hub-port", free_port())
        assert up.popen.wait(120) == 1
    assert f"Cannot listen on 127.0.0.1:{port}" in up.log


def test_the_procfile_runs_as_written(processes, dns, command_folder, tmp_path):
    port = free_port()
    (tmp_path / "Procfile").write_text((ROOT / "Procfile").read_text())
    variables = {
        **PRESETS,
        "PATH": f"{command_folder}:{PATH}",
        "SIPWRAPPER_DNS_SERVER": dns.address,
    }
    words = [sys.executable, "-m", "honcho", "start", "-c", "worker=3", "-p", str(port)]
    honcho = processes.spawn(words, variables)
    try:
        api = Api(f"http://127.0.0.1:{port}")
        until(api.answers, 120, 0.2)
        until(lambda: api.get("/api/v1/health").json()["workers"] == 3, 120, 0.2)
        job = api.post("/api/v1/audit/export").headers["Location"]
        assert api.get(f"{job}?wait=60").json()["state"] == "succeeded"
    finally:
        children = family(honcho)
        honcho.stop()
    until(lambda: not alive(children))
