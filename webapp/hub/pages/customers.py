"""Pages of customers."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.hub import money
from core.hub.customers import accounts
from core.hub.dunning import executions
from core.hub.invoices import settling, statement
from core.hub.licenses import issuing
from core.hub.monitoring import overview, search, statistics
from core.hub.services import lifecycle
from schemas.hub.office.customers import AccountEditSchema, NewAccountSchema
from schemas.hub.pages import (
    PaymentFormSchema,
    SearchQuerySchema,
    ServiceStepSchema,
    StatementQuerySchema,
)
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("customers", __name__, category=Category.CUSTOMER)

_ROWS_SHOWN = 10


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
    offsets = forms.query(StatementQuerySchema())
    return render(
        "hub/customer.html",
        customer=customer,
        holdings=statistics.holdings(reading(), customer),
        licenses=issuing.find(reading(), customer_id=customer_id, limit=_ROWS_SHOWN),
        statement=statement.of(reading(), customer, _ROWS_SHOWN, offsets),
        offsets=offsets,
        limit=_ROWS_SHOWN,
        written=money.written,
        plain=money.plain,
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


@pages.post("/customers/<int:customer_id>/services/<service_id>")
@shown_on(show_customer)
@route_traits(action=Action.UPDATE, category=Category.SERVICE)
def move_service(customer_id: int, service_id: str) -> Response:
    """Change the status of a service."""
    step = forms.read(ServiceStepSchema())["step"]
    service = lifecycle.held(unit(), _operator(customer_id), service_id)
    if step == "suspend":
        lifecycle.suspend(unit(), service, f"Suspended by {unit().caller.user}")
    else:
        (lifecycle.resume if step == "resume" else lifecycle.activate)(unit(), service)
    return done(f"The service is {service.status}.", ".show_customer", customer_id=customer_id)


@pages.post("/customers/<int:customer_id>/payments")
@shown_on(show_customer)
@route_traits(category=Category.BILLING)
def record_payment(customer_id: int) -> Response:
    """Record a payment."""
    _, is_new = settling.pay(unit(), _operator(customer_id), **forms.read(PaymentFormSchema()))
    message = "The payment is recorded." if is_new else "This payment was recorded before."
    return done(message, ".show_customer", customer_id=customer_id)


@pages.post("/customers/<int:customer_id>/dunning/<execution_id>")
@shown_on(show_customer)
@route_traits(action=Action.UPDATE, category=Category.BILLING)
def stop_dunning(customer_id: int, execution_id: str) -> Response:
    """Cancel a dunning execution."""
    reason = f"Stopped by {unit().caller.user}"
    executions.cancel(unit(), _operator(customer_id), execution_id, reason)
    return done("Dunning is stopped.", ".show_customer", customer_id=customer_id)


def _operator(customer_id: int) -> str:
    return statistics.customer(unit(), customer_id).operator
