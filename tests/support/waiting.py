"""Waiting for a condition instead of for a time."""

import time


def until(condition, seconds=60, every=0.02):
    """Return the first true value of `condition()`. The deadline is only there to end a hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition} was still {value!r} after {seconds} s"
        time.sleep(every)
    return value
