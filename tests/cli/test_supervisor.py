import json
import socket
import sys

import psutil
import pytest

from cli import supervisor
from tests.support.ports import free_port

pytestmark = pytest.mark.one_store

SERVER = """
import socket, sys, threading, time
server, ballast = socket.create_server(("127.0.0.1", int(sys.argv[1]))), b"x" * 50_000_000
for _ in range(16):
    threading.Thread(target=time.sleep, args=(600,)).start()
print("Listening", flush=True)
"""


def leftover(processes, record, port, started_earlier_by=0):
    process = processes.spawn([sys.executable, "-c", SERVER, str(port)], {}).wait_for("Listening")
    created = psutil.Process(process.pid).create_time() - started_earlier_by
    record.write_text(json.dumps({process.pid: created}))
    return process


def test_the_port_of_a_leftover_is_free_once_it_is_ended(processes, tmp_path):
    port, record = free_port(), tmp_path / "up.json"
    for _ in range(5):
        process = leftover(processes, record, port)
        supervisor.end_leftovers(record)
        socket.create_server(("127.0.0.1", port)).close()
        assert process.popen.wait(60) == -9


def test_a_stranger_with_a_leftovers_process_id_is_spared(processes, tmp_path):
    record = tmp_path / "up.json"
    stranger = leftover(processes, record, free_port(), started_earlier_by=60)
    supervisor.end_leftovers(record)
    assert stranger.popen.poll() is None
