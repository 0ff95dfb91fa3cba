"""An HTTP request that ends by its deadline, whatever the other side does."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3

from adapters.deadline import within

_LARGEST_ANSWER = 1024 * 1024


class NoAnswer(Exception):
    """The message names the cause, and never the address, which may hold a credential."""


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def retry_after(self) -> float | None:
        text = self.headers.get("Retry-After", "").strip()
        if text.isascii() and text.isdigit():
            return float(text[:9])
        with suppress(ValueError, OverflowError):
            return max(parsedate_to_datetime(text).timestamp() - time.time(), 0)
        return None


def needs_proxy(url: str) -> bool:
    """Whether the environment's proxy, if there is one, applies."""
    return urlsplit(url).hostname not in ("127.0.0.1", "::1", "localhost")


def request(
    method: str, url: str, seconds: float, session: requests.Session | None = None, **options: Any
) -> Answer:
    """Follows no redirect, reads a megabyte at most, and closes the session."""
    if session is None:
        session = requests.Session()
        session.trust_env = needs_proxy(url)
    try:
        return within(seconds, lambda: _exchange(session, method, url, seconds, options))
    except (TimeoutError, requests.Timeout, urllib3.exceptions.TimeoutError):
        raise NoAnswer(f"no answer within {seconds:g} s") from None
    except requests.exceptions.SSLError:
        raise NoAnswer("the TLS handshake or the certificate check failed") from None
    except requests.ConnectionError:
        raise NoAnswer("the connection failed") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise NoAnswer(f"the exchange broke off ({type(error).__name__})") from None


def _exchange(
    session: requests.Session, method: str, url: str, seconds: float, options: dict[str, Any]
) -> Answer:
    deadline, body = time.monotonic() + seconds, b""
    options |= {"timeout": seconds, "stream": True, "allow_redirects": False}
    with session, session.request(method, url, **options) as response:
        while len(body) < _LARGEST_ANSWER and (piece := response.raw.read1(65536, True)):
            if time.monotonic() > deadline:
                raise TimeoutError
            body += piece
    return Answer(response.status_code, response.headers, body)
