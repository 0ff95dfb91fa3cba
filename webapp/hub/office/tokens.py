"""Routes that give out, rotate and end tokens."""

from core.audit.log import Category
from core.hub.tenants import settings, tokens
from schemas.hub.office.access import CredentialsSchema, RefreshTokenSchema, TokensSchema
from webapp import context, limits
from webapp.blueprint import open_route
from webapp.hub.office.shapes import office_blueprint

blueprint = office_blueprint("tokens", "/api/auth", Category.AUTH, "tokens")


@blueprint.post("/token")
@blueprint.arguments(CredentialsSchema)
@blueprint.response(200, TokensSchema)
@open_route
def log_in(credentials: dict[str, str]) -> tokens.Tokens:
    """Get tokens for a user name and password."""
    most = context.service().settings[settings.LOGINS_PER_MINUTE]
    limits.enforce(f"office-login:{limits.address()}", most)
    return tokens.log_in(context.service(), context.caller(), **credentials)


@blueprint.post("/refresh")
@blueprint.arguments(RefreshTokenSchema)
@blueprint.response(200, TokensSchema)
@open_route
def refresh(given: dict[str, str]) -> tokens.Tokens:
    """Trade a refresh token for new tokens.

    Each works once. Sending one again ends the login.
    """
    most = context.service().settings[settings.USER_REQUESTS_PER_MINUTE]
    limits.enforce(f"office-refresh:{limits.address()}", most)
    return tokens.refresh(context.service(), context.caller(), **given)


@blueprint.post("/logout")
@blueprint.arguments(RefreshTokenSchema)
@blueprint.response(204)
@open_route
def log_out(given: dict[str, str]) -> None:
    """End a login, with all its tokens."""
    tokens.log_out(context.service(), context.caller(), **given)
