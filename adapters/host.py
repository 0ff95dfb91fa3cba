"""The machine that this process runs on. Sizes are bytes, rates per second, usage percent."""

import platform
import re
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

_SAMPLE_SECONDS = 0.2
_CPU_SENSORS = ("coretemp", "k10temp", "cpu_thermal")


@dataclass(frozen=True)
class Cpu:
    model: str
    cores: int
    threads: int
    usage: float
    frequency: str
    temperature: float | None


@dataclass(frozen=True)
class Memory:
    total: int
    used: int
    free: int
    usage: float


@dataclass(frozen=True)
class Disk(Memory):
    mount: str
    fs_type: str


@dataclass(frozen=True)
class Interface:
    interface: str
    rx_bytes: int
    tx_bytes: int
    rx_rate: int
    tx_rate: int


@dataclass(frozen=True)
class System:
    name: str
    version: str
    kernel: str
    hostname: str
    uptime: int
    arch: str


@dataclass(frozen=True)
class Board:
    manufacturer: str
    model: str


@dataclass(frozen=True)
class Host:
    cpu: Cpu
    memory: Memory
    disks: list[Disk]
    network: list[Interface]
    os: System
    board: Board


def measure() -> Host:
    """Takes a fifth of a second, over which it measures the load and the rates."""
    began, before = time.monotonic(), psutil.net_io_counters(pernic=True)
    usage = psutil.cpu_percent(_SAMPLE_SECONDS)
    network = _network(before, time.monotonic() - began)
    return Host(_cpu(usage), _memory(), _disks(), network, _system(), _board())


def _cpu(usage: float) -> Cpu:
    named = re.search(r"(?m)^(?:model name|Model)\s*: (.+)", _content("/proc/cpuinfo"))
    threads = psutil.cpu_count() or 1
    frequency, temperature = "", None
    # Virtual machines and other systems lack these, each in its own way.
    with suppress(AttributeError, OSError, NotImplementedError):
        if (clock := psutil.cpu_freq()) and clock.current:
            frequency = f"{clock.current / 1000:.2f} GHz"
    with suppress(AttributeError, OSError):
        sensors = psutil.sensors_temperatures()
        readings = (each.current for name in _CPU_SENSORS for each in sensors.get(name, ()))
        temperature = max(readings, default=None)
    model = named[1] if named else platform.machine()
    cores = psutil.cpu_count(logical=False) or threads
    return Cpu(model, cores, threads, usage, frequency, temperature)


def _memory() -> Memory:
    memory = psutil.virtual_memory()
    return Memory(memory.total, memory.total - memory.available, memory.available, memory.percent)


def _disks() -> list[Disk]:
    """Each local device once. Network mounts are left out, since a dead one would hang."""
    # A container's root is on no device.
    root = [each for each in psutil.disk_partitions(all=True) if each.mountpoint == "/"]
    disks: dict[str, Disk] = {}
    for each in (*root[-1:], *psutil.disk_partitions()):
        if each.device not in disks and each.fstype != "squashfs":
            with suppress(OSError):
                size = psutil.disk_usage(each.mountpoint)
                space = (size.total, size.used, size.free, size.percent)
                disks[each.device] = Disk(*space, each.mountpoint, each.fstype)
    return list(disks.values())


def _network(before: dict[str, Any], seconds: float) -> list[Interface]:
    interfaces = []
    for name, now in sorted(psutil.net_io_counters(pernic=True).items()):
        then = before.get(name, now)
        received, sent = now.bytes_recv - then.bytes_recv, now.bytes_sent - then.bytes_sent
        rates = (max(round(received / seconds), 0), max(round(sent / seconds), 0))
        interfaces.append(Interface(name, now.bytes_recv, now.bytes_sent, *rates))
    return interfaces


def _system() -> System:
    release: dict[str, str] = {}
    with suppress(OSError):
        release = platform.freedesktop_os_release()
    return System(
        name=release.get("NAME", platform.system()),
        version=release.get("VERSION", release.get("VERSION_ID", "")),
        kernel=platform.release(),
        hostname=socket.gethostname(),
        uptime=max(int(time.time() - psutil.boot_time()), 0),
        arch=platform.machine(),
    )


def _board() -> Board:
    def first(*names: str) -> str:
        return next(filter(None, (_content(f"/sys/class/dmi/id/{name}") for name in names)), "")

    model = first("board_name", "product_name") or _content("/proc/device-tree/model")
    return Board(first("board_vendor", "sys_vendor"), model)


def _content(path: str) -> str:
    try:
        return Path(path).read_text(errors="replace").strip("\0\n ")
    except OSError:
        return ""
