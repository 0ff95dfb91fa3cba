"""Pages that show the plan, apply it, and go back to a generation."""

from typing import Any

from werkzeug import Response

from core.audit.log import Action, Category
from core.pbx.apply import generations, jobs, reports, rollback
from schemas.base import Paging
from schemas.pbx.config import ApplySchema
from webapp import context, starting
from webapp.blueprint import route_traits
from webapp.context import reading, service
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on
from webapp.pages.wording import counted

pages = Pages("config", __name__, category=Category.CONFIG)


@pages.get("/config")
@pages.menu("Configuration", order=10)
def show_config() -> Response:
    paging = forms.query(Paging())
    page = generations.find(reading(), **paging)
    context.commit()
    status, plan = reports.status(service()), reports.plan(service())
    return render("pbx/config.html", status=status, plan=plan, page=page, **paging)


@pages.post("/config/apply")
@shown_on(show_config)
@route_traits(action=Action.CONFIG_APPLY)
def apply_configuration() -> Response:
    """Apply the configuration."""
    force = forms.read(ApplySchema())["force"]
    return _applied(starting.result(lambda unit: jobs.demand(unit, force=force)))


@pages.get("/config/generations/<int:number>")
def show_generation(number: int) -> Response:
    generation = generations.get(reading(), number)
    context.commit()
    plan = reports.plan(service(), number)
    return render("pbx/generation.html", generation=generation, plan=plan)


@pages.post("/config/generations/<int:number>/rollback")
@shown_on(show_generation)
@route_traits(action=Action.UPDATE)
def roll_back(number: int) -> Response:
    """Roll back to a generation."""
    force = forms.read(ApplySchema())["force"]
    outcome = starting.result(lambda unit: rollback.begin(unit, number, force=force))
    return _applied(outcome, f"Rolled back to generation {number}.")


def _applied(outcome: dict[str, Any], *opening: str) -> Response:
    name, warnings = f"Generation {outcome['generation']}", outcome["warnings"]
    if calls := outcome["waiting_for_calls"]:
        said = f"{name} waits for {counted(calls, 'call')} to end before a profile restarts."
    elif outcome["reloaded"]:
        said = f"{name} is live on the switch."
    else:
        said = f"{name} is written. No switch is attached, so nothing was reloaded."
    tone = "warn" if calls or warnings else "good"
    return done(" ".join([*opening, said, *warnings]), ".show_config", tone=tone)
