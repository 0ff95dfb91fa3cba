"""Routes of webhooks: the vendor's own, and the same again for each back-office tenant."""

from collections.abc import Callable
from typing import Any

from flask import Response

from core.audit.log import Action, Category
from core.hub.webhooks import subscriptions
from core.hub.webhooks.tables import Webhook
from schemas.base import OkSchema
from schemas.hub.webhooks import (
    DeliveryListSchema,
    DeliveryQuerySchema,
    NewWebhookSchema,
    WebhookChangeSchema,
    WebhookDraftSchema,
    WebhookListSchema,
    WebhookSchema,
)
from webapp import starting
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.office import access, jobs
from webapp.hub.office.shapes import office_blueprint


def _with_routes(blueprint: Blueprint, operator: Callable[[], str], job_reader: str) -> Blueprint:
    def own(webhook_id: int) -> Webhook:
        return subscriptions.get(unit(), webhook_id, operator())

    @blueprint.get("")
    @blueprint.response(200, WebhookListSchema)
    def list_webhooks() -> dict[str, Any]:
        """List webhooks."""
        return {"webhooks": subscriptions.all_webhooks(unit(), operator())}

    @blueprint.post("")
    @blueprint.arguments(WebhookDraftSchema)
    @blueprint.response(201, NewWebhookSchema)
    def create_webhook(draft: dict[str, Any]) -> dict[str, Any]:
        """Add a webhook."""
        made = subscriptions.create(unit(), operator=operator(), **draft)
        return {**vars(made.webhook), "secret": made.secret}

    @blueprint.patch("/<int:webhook_id>")
    @blueprint.arguments(WebhookChangeSchema)
    @blueprint.response(200, WebhookSchema)
    def change_webhook(changes: dict[str, Any], webhook_id: int) -> Webhook:
        """Change a webhook."""
        return subscriptions.change(unit(), own(webhook_id), **changes)

    @blueprint.delete("/<int:webhook_id>")
    @blueprint.response(200, OkSchema)
    def remove_webhook(webhook_id: int) -> dict[str, Any]:
        """Remove a webhook and its deliveries."""
        subscriptions.remove(unit(), own(webhook_id))
        return {}

    @blueprint.post("/<int:webhook_id>/ping")
    @starting.starts_job
    @route_traits(action=Action.UPDATE)
    def ping_webhook(webhook_id: int) -> Response:
        """Send a webhook.ping event."""
        return starting.accept(lambda it: subscriptions.ping(it, own(webhook_id)), job_reader)

    @blueprint.get("/<int:webhook_id>/deliveries")
    @blueprint.arguments(DeliveryQuerySchema, location="query")
    @blueprint.response(200, DeliveryListSchema)
    def list_deliveries(query: dict[str, Any], webhook_id: int) -> dict[str, Any]:
        """List a webhook's deliveries, newest first."""
        page = subscriptions.find_deliveries(unit(), own(webhook_id), **query)
        return {"deliveries": page.items, "total": page.total}

    @blueprint.post("/<int:webhook_id>/deliveries/<delivery_id>/replay")
    @starting.starts_job
    @route_traits(action=Action.UPDATE)
    def replay_delivery(webhook_id: int, delivery_id: str) -> Response:
        """Send a delivery again."""
        return starting.accept(
            lambda it: subscriptions.replay(it, own(webhook_id), delivery_id), job_reader
        )

    return blueprint


vendors = _with_routes(
    Blueprint(
        "webhooks",
        __name__,
        url_prefix="/api/admin/webhooks",
        category=Category.SYSTEM,
        description="The vendor's webhooks",
    ),
    lambda: "",
    starting.READER,
)
tenants = _with_routes(
    office_blueprint("webhooks", "/api/office/webhooks", Category.SYSTEM, "a tenant's webhooks"),
    access.operator,
    jobs.READER,
)
