"""A network namespace that has only loopback, and ways to work in it from outside."""

import contextlib
import os
import select
import socket
import subprocess
import sys
import threading

# Runs inside. It hands out sockets, and ends when the tests do.
_KEEPER = """
import fcntl, socket, struct, sys
SIOCSIFFLAGS, UP_LOOPBACK_RUNNING = 0x8914, 0x49
fcntl.ioctl(socket.socket(), SIOCSIFFLAGS, struct.pack("16sH14x", b"lo", UP_LOOPBACK_RUNNING))
tests = socket.socket(fileno=int(sys.argv[1]))
while kind := tests.recv(1):
    with socket.socket(socket.AF_INET, kind[0]) as made:
        socket.send_fds(tests, [kind], [made.fileno()])
"""


class ClosedNetwork:
    """Every address of 127.0.0.0/8 is usable in it, and every port is free."""

    def __init__(self):
        self._as_root = os.geteuid() == 0
        self._keeper_socket, theirs = socket.socketpair()
        unshare = ["unshare", "--net"] + ([] if self._as_root else ["--map-root-user"])
        with theirs:
            self._keeper = subprocess.Popen(
                [*unshare, sys.executable, "-c", _KEEPER, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
            )
        self._lock = threading.Lock()
        self._processes = []
        self._servers = []
        self.socket().close()

    def socket(self, kind=socket.SOCK_STREAM):
        """A socket that lives inside, for use in this process."""
        with self._lock:
            self._keeper_socket.sendall(bytes([kind]))
            _, descriptors, _, _ = socket.recv_fds(self._keeper_socket, 1, 1)
        assert descriptors, "cannot make a network namespace here"
        return socket.socket(fileno=descriptors[0])

    def start(self, command, **options):
        """A process inside, killed at `close` if it still runs."""
        enter = ["nsenter", f"--target={self._keeper.pid}", "--net"]
        enter += [] if self._as_root else ["--user", "--preserve-credentials"]
        process = subprocess.Popen(
            [*enter, *map(str, command)], stdin=subprocess.DEVNULL, **options
        )
        self._processes.append(process)
        return process

    def open_port(self):
        """A free TCP port of 127.0.0.1 out here, which leads to the same port inside."""
        server = socket.create_server(("127.0.0.1", 0))
        self._servers.append(server)
        threading.Thread(target=self._accept, args=(server,), daemon=True).start()
        return server.getsockname()[1]

    def close(self):
        for server in self._servers:
            server.shutdown(socket.SHUT_RDWR)
            server.close()
        for process in self._processes:
            process.kill()
            process.wait()
        self._keeper_socket.close()
        self._keeper.wait()

    def _accept(self, server):
        with contextlib.suppress(OSError):
            while True:
                client, _ = server.accept()
                threading.Thread(target=self._relay, args=(client,), daemon=True).start()

    def _relay(self, outer):
        with contextlib.suppress(OSError), outer, self.socket() as inner:
            inner.connect(outer.getsockname())
            for end in (outer, inner):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                for end in select.select([outer, inner], [], [])[0]:
                    if not (data := end.recv(65536)):
                        return
                    (inner if end is outer else outer).sendall(data)
