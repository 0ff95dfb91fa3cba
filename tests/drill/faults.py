"""What goes wrong. Each fault holds while its `with` block runs."""

import os
import signal
import threading
import time
from contextlib import contextmanager


def _one_of(processes, random):
    return processes.pop(random.randrange(len(processes)))


@contextmanager
def killed_worker(site, random):
    _one_of(site.workers, random).kill()
    yield
    site.workers.append(site.start("worker").wait_for("Serving"))


@contextmanager
def stopped_worker(site, random):
    assert _one_of(site.workers, random).stop() == 0
    yield
    site.workers.append(site.start("worker").wait_for("Serving"))


@contextmanager
def paused_worker(site, random):
    pid = random.choice(site.workers).pid
    os.kill(pid, signal.SIGSTOP)
    yield
    time.sleep(site.lease_seconds + 1)
    os.kill(pid, signal.SIGCONT)


@contextmanager
def killed_clock(site, random):
    _one_of(site.clocks, random).kill()
    yield
    site.clocks.append(site.start("clock"))


@contextmanager
def emptied_broker(site, _random):
    site.broker.stop()
    yield
    site.broker.start()


@contextmanager
def crashed_postgres(site, _random):
    site.postgres.crash()
    yield
    site.postgres.start()


@contextmanager
def hanging_neighbours(site, _random):
    """The hub gets its requests only afterwards, long after the pbx has given up on them."""
    ended, greeting = threading.Event(), site.switch.greeting
    site.wire.fault = lambda forward: ended.wait() and forward()
    site.dns.silent, site.switch.greeting = True, b""
    yield
    site.wire.fault, site.dns.silent, site.switch.greeting = None, False, greeting
    ended.set()


@contextmanager
def babbling_neighbours(site, _random):
    """The hub acts on each request, but its answer is spoilt."""
    greeting = site.switch.greeting
    site.wire.fault = lambda forward: (200, {}, forward()[2][::-1])
    site.dns.rubbish, site.switch.greeting = True, b"\x00\xff<html>\n\n"
    yield
    site.wire.fault, site.dns.rubbish, site.switch.greeting = None, False, greeting


def for_site(site):
    faults = [killed_worker, stopped_worker, paused_worker, killed_clock, emptied_broker]
    faults += [hanging_neighbours, babbling_neighbours]
    return [*faults, crashed_postgres] if site.postgres else faults
