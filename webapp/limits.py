"""Rate limits that every process shares. While the broker is away, each counts for itself."""

import math
import time
from dataclasses import dataclass

from flask import Response, after_this_request, g

from adapters import counters
from core.access.failures import origin
from core.errors import TooManyRequests
from webapp import context


class RateLimited(TooManyRequests):
    code = "rate_limit_exceeded"


@dataclass(frozen=True)
class Standing:
    limit: int
    remaining: int
    seconds_left: float


def enforce(name: str, most: int, seconds: int = 60) -> None:
    """Count this request under `name`, and refuse it past `most` in a window. 0 is no limit.

    Call it before the request writes, since it waits for the broker. Of several limits on one
    request, the `X-RateLimit-*` headers show the one with the least left.
    """
    if not most:
        return
    count = counters.hit(context.service().broker, f"rate:{name}", seconds)
    standing, is_over = (
        Standing(most, max(most - count.hits, 0), count.seconds_left),
        count.hits > most,
    )
    if "rate" not in g:
        after_this_request(_show)
    if "rate" not in g or is_over or standing.remaining < g.rate.remaining:
        g.rate = standing
    if is_over:
        cause = f"Rate limit exceeded: {most} per {seconds} seconds."
        raise RateLimited(cause, retry_after=count.seconds_left)


def address() -> str:
    """The caller's address, as a part of a limit's name."""
    return origin(context.caller().ip)


def _show(response: Response) -> Response:
    standing: Standing = g.rate
    response.headers.add("X-RateLimit-Limit", str(standing.limit))
    response.headers.add("X-RateLimit-Remaining", str(standing.remaining))
    response.headers.add("X-RateLimit-Reset", str(math.ceil(time.time() + standing.seconds_left)))
    return response
