"""Asks the hub for a lease."""

import json
from typing import Any

from tenacity import (
    RetryCallState,
    Retrying,
    retry_if_exception,
    stop_after_attempt,
    stop_before_delay,
    wait_random_exponential,
)

from adapters import http

_BACK_OFF = wait_random_exponential(multiplier=0.2, max=1)


class NoLease(Exception):
    """The hub did not answer, or something answered that has no lease in it."""

    def __init__(self, cause: str, *, passing: bool, retry_after: float | None = None) -> None:
        super().__init__(cause)
        self.passing, self.retry_after = passing, retry_after


def ask(url: str, api_key: str, action: str, claim: dict[str, Any], seconds: float) -> Any:
    """The lease of the answer, still unchecked. A passing failure is tried twice more."""
    retrying = Retrying(
        retry=retry_if_exception(lambda error: isinstance(error, NoLease) and error.passing),
        stop=stop_after_attempt(3) | stop_before_delay(seconds * 1.5),
        wait=_pause,
        reraise=True,
    )
    return retrying(_ask_once, f"{url}/api/license/{action}", api_key, claim, seconds)


def _pause(state: RetryCallState) -> float:
    error = state.outcome.exception() if state.outcome else None
    return getattr(error, "retry_after", None) or _BACK_OFF(state)


def _ask_once(url: str, api_key: str, claim: dict[str, Any], seconds: float) -> Any:
    try:
        answer = http.request("POST", url, seconds, json=claim, headers={"X-API-Key": api_key})
    except http.NoAnswer as error:
        raise NoLease(str(error), passing=True) from None
    try:
        return json.loads(answer.body)["lease"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise NoLease(
            "it does not accept SIPWRAPPER_HUB_API_KEY"
            if answer.status == 401
            else f"it answered {answer.status} without a lease",
            passing=answer.status == 429 or answer.status >= 500,
            retry_after=answer.retry_after,
        ) from None
