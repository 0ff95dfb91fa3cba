"""The one error type behind every refusal, whichever API or job reports it."""

from typing import Any


class Problem(Exception):
    """Something that could not be done, with a stable code and a readable cause.

    A subclass sets `code` and `status`. Inside a job, a `temporary` problem is tried again and
    any other ends the job. Keyword arguments travel to the client as further fields.
    """

    code = "error"
    status = 400
    temporary = False

    def __init__(self, detail: str, *, retry_after: float | None = None, **extra: Any) -> None:
        super().__init__(detail)
        self.detail = detail
        self.retry_after = retry_after
        self.extra = extra

    def as_stored(self) -> dict[str, Any]:
        return {"code": self.code, "message": self.detail, "status": self.status, **self.extra}

    @staticmethod
    def from_stored(stored: dict[str, Any]) -> "Problem":
        extra = dict(stored)
        code, status = extra.pop("code"), extra.pop("status")
        problem = Problem(extra.pop("message"), **extra)
        problem.code, problem.status = code, status
        return problem


class Invalid(Problem):
    """Input that breaks a rule. `errors` maps each field to what is wrong with it."""

    code = "invalid_request"
    status = 422

    @classmethod
    def field(cls, name: str, cause: str) -> "Invalid":
        return cls(f"{name}: {cause}", errors={name: [cause]})


class Unauthorized(Problem):
    code = "unauthorized"
    status = 401


class Forbidden(Problem):
    code = "forbidden"
    status = 403


class NotFound(Problem):
    code = "not_found"
    status = 404


class Conflict(Problem):
    code = "conflict"
    status = 409


class TooLarge(Problem):
    code = "too_large"
    status = 413


class TooManyRequests(Problem):
    code = "too_many_requests"
    status = 429


class Unavailable(Problem):
    """An outside system did not answer properly; trying later may help."""

    code = "unavailable"
    status = 503
    temporary = True
