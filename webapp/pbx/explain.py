"""The route that tells which way a call would go."""

from core.pbx.render.explain import Call, Explanation, explain
from core.pbx.telephony import stored
from schemas.pbx.explain import ExplainSchema, ExplanationSchema
from webapp.blueprint import Blueprint, route_traits
from webapp.context import reading

blueprint = Blueprint("explain", __name__, description="Which way a call would go")


@blueprint.post("/config/explain")
@blueprint.arguments(ExplainSchema)
@blueprint.response(200, ExplanationSchema)
@route_traits(changes=False)
def explain_call(call: Call) -> Explanation:
    """Tell which route a call would take, and why.

    It follows the stored configuration and places no call.
    """
    return explain(stored.read(reading()), call)
