"""Finds and creates the customer that a license is issued to."""

from sqlalchemy import select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.hub.customers.tables import Customer
from core.store.unit import Unit


def ensure(unit: Unit, reference: str, name: str = "", email: str = "") -> Customer:
    """The vendor's customer with this reference, created if it is new."""
    unit.lock(f"customer:{reference}")
    known = select(Customer).where(Customer.reference == reference, Customer.operator == "")
    if customer := unit.session.scalar(known):
        return customer
    customer = unit.insert(
        Customer(reference=reference, name=name or reference, email=email, created_at=unit.now)
    )
    details = f"Created customer: {customer.name}"
    audit.record(unit, Category.CUSTOMER, Action.CREATE, details, customer_id=customer.id)
    return customer
