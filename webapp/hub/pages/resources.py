"""The page of resource pools. A license's page allocates from them and releases."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.hub.monitoring import overview
from core.hub.resources import pools
from schemas.hub.resources import NewResourcesSchema, ResourceQuerySchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on
from webapp.pages.wording import counted

pages = Pages("resources", __name__, category=Category.LICENSE)


@pages.get("/resources")
@pages.menu("Resources", order=24, group="Licensing")
def show_resources() -> Response:
    query = forms.query(ResourceQuerySchema())
    page, stock = pools.find(reading(), **query), pools.stock(reading())
    return render(
        "hub/resources.html",
        page=page,
        query=query,
        stock=stock,
        names={name: name for name in stock.by_type},
        licenses=overview.licenses_by_id(reading(), [it.license_id for it in page.items]),
    )


@pages.post("/resources")
@shown_on(show_resources)
def add_resources() -> Response:
    """Add resources."""
    added = pools.add(unit(), **forms.read(NewResourcesSchema()))
    return done(f"Added {counted(len(added), 'resource')}.", ".show_resources")


@pages.post("/resources/<int:resource_id>/remove")
@shown_on(show_resources)
@route_traits(action=Action.DELETE)
def remove_resource(resource_id: int) -> Response:
    """Remove a resource."""
    pools.remove(unit(), resource_id)
    return done("The resource is removed.", ".show_resources")
