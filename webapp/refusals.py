"""Audits a change that a known caller asked for and did not get."""

from contextlib import suppress

from flask import current_app, g, request

from core.audit import log as audit
from core.audit.log import Action
from core.errors import Problem
from core.store.engines import StoreUnavailable
from webapp import context
from webapp.blueprint import Blueprint, changes_something, current_traits

_ACTIONS = {"POST": Action.CREATE, "DELETE": Action.DELETE}


def record(blueprint: Blueprint, problem: Problem) -> None:
    """Its own transaction, since the request's was rolled back. A job audits its own failure."""
    traits = current_traits()
    category = traits.category or blueprint.category
    is_known = context.caller().role is not None and problem.status not in (401, 429)
    if not (category and is_known and changes_something()) or "job_started" in g:
        return
    if isinstance(problem, StoreUnavailable):
        return
    summary = (current_app.view_functions[request.endpoint or ""].__doc__ or "Do that").strip()
    wish = summary.partition("\n")[0].rstrip(".")
    with suppress(StoreUnavailable), context.service().unit(context.caller()) as unit:
        audit.record(
            unit,
            category,
            traits.action or _ACTIONS.get(request.method, Action.UPDATE),
            f"Could not {wish[0].lower()}{wish[1:]}: {problem.detail}",
            success=False,
            code=problem.code,
        )
