"""What a view works with: the service, the caller, and the request's one transaction."""

import re
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, cast

from flask import current_app, g, request

from core import logs
from core.access import addresses
from core.caller import Caller
from core.service import Service
from core.settings import TRUSTED_PROXIES
from core.store.unit import Unit

READING_METHODS = ("GET", "HEAD", "OPTIONS")
_REQUEST_ID = re.compile(r"[A-Za-z0-9_.-]{1,64}")
_LONGEST_USER_AGENT = 512


def service() -> Service:
    return cast(Service, current_app.extensions["service"])


def caller() -> Caller:
    """`unknown` until a guard has called `identify`."""
    known: Caller | None = getattr(g, "caller", None)
    if known is None:
        environ = request.environ
        given_id = environ.get("HTTP_X_REQUEST_ID", "")
        g.caller = known = Caller(
            user="unknown",
            ip=addresses.client(
                environ.get("REMOTE_ADDR") or "",
                environ.get("HTTP_X_FORWARDED_FOR", ""),
                service().settings[TRUSTED_PROXIES],
            ),
            user_agent=environ.get("HTTP_USER_AGENT", "")[:_LONGEST_USER_AGENT].replace("\0", ""),
            request_id=given_id if _REQUEST_ID.fullmatch(given_id) else secrets.token_hex(16),
        )
        logs.request_id.set(known.request_id)
    return known


def identify(**known: Any) -> None:
    g.caller = replace(caller(), **known)
    if g.get("unit"):
        g.unit.caller = g.caller


def unit() -> Unit:
    """The request's transaction: it only reads in a GET, and commits when the view returns."""
    return reading() if request.method in READING_METHODS else writing()


def reading() -> Unit:
    """The open unit, or else one that takes no lock."""
    if not g.get("unit"):
        g.unit, g.writes = g.transaction.enter_context(service().reading(caller())), False
    return cast(Unit, g.unit)


def writing(*, durable: bool = True) -> Unit:
    if not (g.get("unit") and g.writes):
        commit()
        opening = service().unit(caller(), durable=durable)
        g.unit, g.writes = g.transaction.enter_context(opening), True
    return cast(Unit, g.unit)


def commit() -> None:
    """End the transaction early. Do so before waiting for a job or an outside system."""
    g.unit = None
    g.transaction.close()


@contextmanager
def transaction() -> Iterator[None]:
    with ExitStack() as g.transaction:
        try:
            yield
        finally:
            g.unit = None
