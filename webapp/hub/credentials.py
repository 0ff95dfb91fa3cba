"""Routes of the hub's API keys, its signing keys and the analytics token."""

from typing import Any

from core.access import keys
from core.access.tables import ApiKey
from core.audit.log import Category
from core.hub.licenses import credentials, signing
from core.hub.licenses.tables import SigningKey
from schemas.hub.credentials import (
    AnalyticsTokenSchema,
    ApiKeyListSchema,
    ApiKeySchema,
    MadeApiKeySchema,
    NewApiKeySchema,
    SigningKeyListSchema,
    SigningKeySchema,
)
from webapp import context
from webapp.blueprint import Blueprint
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER

blueprint = Blueprint(
    "credentials",
    __name__,
    url_prefix="/api/admin",
    category=Category.SECURITY,
    errors=LICENSE_SERVER,
    description="API keys, signing keys and the analytics token",
)


@blueprint.get("/api-keys")
@blueprint.response(200, ApiKeyListSchema)
def list_api_keys() -> dict[str, Any]:
    """List the stored API keys, and the presets that work."""
    return {"keys": keys.all_keys(unit()), "presets": credentials.working_presets(unit())}


@blueprint.post("/api-keys")
@blueprint.arguments(NewApiKeySchema)
@blueprint.response(201, MadeApiKeySchema)
def create_api_key(wish: dict[str, Any]) -> keys.NewKey:
    """Create an API key."""
    return keys.create(unit(), **wish)


@blueprint.delete("/api-keys/<int:key_id>")
@blueprint.response(200, ApiKeySchema)
def revoke_api_key(key_id: int) -> ApiKey:
    """Revoke an API key."""
    return keys.revoke(unit(), key_id)


@blueprint.post("/api-keys/rotate")
@blueprint.response(200, MadeApiKeySchema)
def rotate_client_key() -> keys.NewKey:
    """Rotate the system's client key.

    The old one ends at once, even if the environment presets it.
    """
    return credentials.rotate_client_key(unit())


@blueprint.get("/signing-keys")
@blueprint.response(200, SigningKeyListSchema)
def list_signing_keys() -> dict[str, Any]:
    """List the public signing keys, oldest first."""
    return {"signing_keys": signing.all_keys(unit())}


@blueprint.post("/signing-keys/rotate")
@blueprint.response(200, SigningKeySchema)
def rotate_signing_key() -> SigningKey:
    """Rotate the signing key."""
    return signing.rotate(unit())


@blueprint.get("/license/auth-token")
@blueprint.response(200, AnalyticsTokenSchema)
def issue_analytics_token() -> credentials.AnalyticsToken:
    """Issue a token that reads statistics, anomalies and the verification log for an hour."""
    return credentials.issue_token(context.writing())
