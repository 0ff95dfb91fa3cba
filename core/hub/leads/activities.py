"""Calls, mails, meetings and notes about a lead."""

from datetime import datetime

from sqlalchemy import select

from core.audit.log import Action
from core.errors import NotFound
from core.hub.leads import institutions
from core.hub.leads.tables import Activity, ActivityKind
from core.store.unit import Page, Unit


class ActivityNotFound(NotFound):
    code = "activity_not_found"


def add(
    unit: Unit, lead_id: int, kind: ActivityKind, summary: str, at: datetime | None = None
) -> Activity:
    lead = institutions.held(unit, lead_id)
    activity = Activity(
        institution_id=lead.id, kind=kind, summary=summary, user=unit.caller.user, at=at or unit.now
    )
    unit.insert(activity)
    lead.updated_at = unit.now
    what = f"Added an activity ({kind}) to lead"
    institutions.record(unit, lead, Action.CREATE, what, activity_id=activity.id)
    return activity


def find(unit: Unit, lead_id: int, limit: int, offset: int = 0) -> Page[Activity]:
    """Newest first."""
    own = select(Activity).where(Activity.institution_id == institutions.get(unit, lead_id).id)
    return unit.page(own.order_by(Activity.at.desc(), Activity.id.desc()), limit, offset)


def remove(unit: Unit, lead_id: int, activity_id: int) -> None:
    lead = institutions.held(unit, lead_id)
    activity = unit.session.get(Activity, activity_id)
    if activity is None or activity.institution_id != lead.id:
        raise ActivityNotFound("The lead has no such activity.")
    unit.session.delete(activity)
    what = "Removed an activity from lead"
    institutions.record(unit, lead, Action.DELETE, what, activity_id=activity_id)
