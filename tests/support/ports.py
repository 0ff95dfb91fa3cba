"""Ports for servers that tests start."""

import fcntl
import os
import random
import socket
import tempfile
from pathlib import Path

_LOCKS = Path(tempfile.gettempdir(), f"sipwrapper-test-ports-{os.getuid()}")
_held = []


def free_port():
    """A port that stays this process's, even while the server on it is down.

    It lies below the range that the kernel hands to clients, and a lock keeps other test runs off.
    """
    _LOCKS.mkdir(exist_ok=True)
    while True:
        port = random.SystemRandom().randrange(20000, 32000)
        lock = os.open(_LOCKS / str(port), os.O_CREAT | os.O_RDWR)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            os.close(lock)
            continue
        _held.append(lock)
        return port
