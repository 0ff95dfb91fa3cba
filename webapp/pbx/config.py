"""Applying the configuration, seeing what that would do or did, and going back."""

from typing import Any

from core.audit.log import Action, Category
from core.pbx.apply import generations, jobs, reports, rollback
from schemas.base import Paging
from schemas.pbx.config import (
    AppliedSchema,
    ApplySchema,
    ConfigPlanSchema,
    ConfigStatusSchema,
    GenerationPageSchema,
    PlanQuerySchema,
    RollbackSchema,
)
from webapp import starting
from webapp.blueprint import Blueprint, route_traits
from webapp.context import service, unit

blueprint = Blueprint(
    "config", __name__, category=Category.CONFIG, description="Apply, plan and rollback"
)


@blueprint.post("/config/apply")
@blueprint.arguments(ApplySchema, required=False)
@blueprint.response(200, AppliedSchema)
@starting.starts_job
@route_traits(action=Action.CONFIG_APPLY)
def apply_configuration(wish: dict[str, Any]) -> dict[str, Any]:
    """Apply the configuration."""
    return starting.result(lambda unit: jobs.demand(unit, force=wish["force"]))


@blueprint.get("/config/plan")
@blueprint.arguments(PlanQuerySchema, location="query")
@blueprint.response(200, ConfigPlanSchema)
def read_plan(query: dict[str, Any]) -> reports.Plan:
    """Show what an apply would change, and with which commands."""
    return reports.plan(service(), query["generation"])


@blueprint.get("/config/status")
@blueprint.response(200, ConfigStatusSchema)
def read_status() -> reports.Status:
    """Tell whether the switch runs the stored configuration."""
    return reports.status(service())


@blueprint.get("/config/generations")
@blueprint.arguments(Paging, location="query")
@blueprint.response(200, GenerationPageSchema)
def list_generations(paging: dict[str, int]) -> dict[str, Any]:
    """List generations, newest first."""
    page = generations.find(unit(), **paging)
    return {"generations": page.items, "total": page.total}


@blueprint.post("/config/rollback")
@blueprint.arguments(RollbackSchema)
@blueprint.response(200, AppliedSchema)
@starting.starts_job
@route_traits(action=Action.UPDATE)
def roll_back(wish: dict[str, Any]) -> dict[str, Any]:
    """Roll back to a generation."""
    return starting.result(
        lambda unit: rollback.begin(unit, wish["generation"], force=wish["force"])
    )
