"""Turns every failure into an answer in its API's error shape."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import marshmallow
from flask import Response, make_response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, RequestEntityTooLarge

from core.errors import Problem, TooLarge
from schemas.base import RefusalSchema

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ErrorShape:
    """`body` gives a dict that fits `schema`, or a whole response. Bad input gets `invalid`."""

    schema: type[marshmallow.Schema]
    body: Callable[[Problem], Any]
    invalid: int = 422


def _standard(problem: Problem) -> dict[str, Any]:
    named = {"success": False, "message": problem.code, "code": problem.code}
    return {**problem.extra, **named, "detail": problem.detail}


STANDARD = ErrorShape(RefusalSchema, _standard)


def as_problem(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    if isinstance(error, RequestEntityTooLarge):
        return TooLarge(f"The body is larger than {request.max_content_length} bytes.")
    if isinstance(error, HTTPException):
        problem = Problem(error.description or error.name)
        problem.code, problem.status = error.name.lower().replace(" ", "_"), error.code or 500
        return problem
    log.error("Unexpected error in %s", request.endpoint, exc_info=error)
    problem = Problem("An unexpected error occurred. The log has it under this X-Request-ID.")
    problem.code, problem.status = "internal_error", 500
    return problem


def answer(problem: Problem, shape: ErrorShape, cause: Exception | None = None) -> Response:
    response = make_response(shape.body(problem))
    if response.status_code == 200:
        response.status_code = shape.invalid if problem.status == 422 else problem.status
    if problem.retry_after is not None:
        response.headers["Retry-After"] = str(max(1, math.ceil(problem.retry_after)))
    if "location" in problem.extra:
        response.headers["Location"] = problem.extra["location"]
    if isinstance(cause, MethodNotAllowed):
        response.headers["Allow"] = ", ".join(sorted(cause.valid_methods or ()))
    return response
