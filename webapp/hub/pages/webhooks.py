"""Pages of the vendor's webhooks and their deliveries."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.hub.webhooks import subscriptions
from core.hub.webhooks.tables import DeliveryState
from schemas.hub.webhooks import DeliveryQuerySchema, WebhookDraftSchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("webhooks", __name__, category=Category.SYSTEM)


@pages.get("/webhooks")
@pages.menu("Webhooks", order=71, group="System")
def show_webhooks() -> Response:
    webhooks = [
        (webhook, subscriptions.find_deliveries(reading(), webhook, limit=1, offset=0).items)
        for webhook in subscriptions.all_webhooks(reading())
    ]
    return render("hub/webhooks.html", webhooks=webhooks)


@pages.post("/webhooks")
@shown_on(show_webhooks)
def create_webhook() -> Response:
    """Add a webhook."""
    made = subscriptions.create(unit(), **forms.read(WebhookDraftSchema()))
    return render("hub/new_webhook.html", made=made)


@pages.get("/webhooks/<int:webhook_id>")
def show_webhook(webhook_id: int) -> Response:
    webhook, query = subscriptions.get(reading(), webhook_id), forms.query(DeliveryQuerySchema())
    return render(
        "hub/webhook.html",
        webhook=webhook,
        page=subscriptions.find_deliveries(reading(), webhook, **query),
        query=query,
        states=list(DeliveryState),
    )


@pages.post("/webhooks/<int:webhook_id>")
@shown_on(show_webhook)
@route_traits(action=Action.UPDATE)
def change_webhook(webhook_id: int) -> Response:
    """Change a webhook."""
    changes = forms.read(WebhookDraftSchema(), keep_empty=("description",))
    subscriptions.change(unit(), subscriptions.get(unit(), webhook_id), **changes)
    return done("The webhook is saved.", ".show_webhook", webhook_id=webhook_id)


@pages.post("/webhooks/<int:webhook_id>/delete")
@shown_on(show_webhook)
@route_traits(action=Action.DELETE)
def remove_webhook(webhook_id: int) -> Response:
    """Remove a webhook."""
    subscriptions.remove(unit(), subscriptions.get(unit(), webhook_id))
    return done("The webhook is deleted.", ".show_webhooks")


@pages.post("/webhooks/<int:webhook_id>/ping")
@shown_on(show_webhook)
@route_traits(action=Action.UPDATE)
def ping_webhook(webhook_id: int) -> Response:
    """Send a webhook.ping event."""
    subscriptions.ping(unit(), subscriptions.get(unit(), webhook_id))
    return done("A test event is on its way.", ".show_webhook", webhook_id=webhook_id)


@pages.post("/webhooks/<int:webhook_id>/deliveries/<delivery_id>/replay")
@shown_on(show_webhook)
@route_traits(action=Action.UPDATE)
def replay_delivery(webhook_id: int, delivery_id: str) -> Response:
    """Send a delivery again."""
    subscriptions.replay(unit(), subscriptions.get(unit(), webhook_id), delivery_id)
    return done("The delivery is on its way again.", ".show_webhook", webhook_id=webhook_id)
