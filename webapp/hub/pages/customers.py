"""Pages of customers."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.hub.customers import accounts
from core.hub.licenses import issuing
from core.hub.monitoring import overview, search, statistics
from schemas.hub.office.customers import AccountEditSchema, NewAccountSchema
from schemas.hub.pages import SearchQuerySchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("customers", __name__, category=Category.CUSTOMER)

_LICENSES_SHOWN = 10


@pages.get("/customers")
@pages.menu("Customers", order=10, group="Sales")
def show_customers() -> Response:
    query = forms.query(SearchQuerySchema())
    page = search.customers(reading(), query["q"], query["limit"], query["offset"])
    counts = overview.license_counts(reading(), page.items)
    return render("hub/customers.html", page=page, query=query, license_counts=counts)


@pages.get("/customers/new")
def show_new_customer() -> Response:
    return render("hub/new_customer.html")


@pages.post("/customers/new")
@shown_on(show_new_customer)
def create_customer() -> Response:
    """Create a customer."""
    customer = accounts.create(unit(), "", **forms.read(NewAccountSchema()))
    return done("The customer is added.", ".show_customer", customer_id=customer.id)


@pages.get("/customers/<int:customer_id>")
def show_customer(customer_id: int) -> Response:
    customer = statistics.customer(reading(), customer_id)
    return render(
        "hub/customer.html",
        customer=customer,
        holdings=statistics.holdings(reading(), customer),
        licenses=issuing.find(reading(), customer_id=customer_id, limit=_LICENSES_SHOWN),
        now=reading().now,
    )


@pages.post("/customers/<int:customer_id>")
@shown_on(show_customer)
@route_traits(action=Action.UPDATE)
def change_customer(customer_id: int) -> Response:
    """Change a customer."""
    changes = forms.read(AccountEditSchema(), keep_empty=("name", "email", "phone", "tier"))
    customer = statistics.customer(unit(), customer_id)
    accounts.update(unit(), customer.operator, customer.uuid, changes)
    return done("The customer is saved.", ".show_customer", customer_id=customer_id)
