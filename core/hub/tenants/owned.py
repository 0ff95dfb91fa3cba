"""Rows that belong to a tenant, and the only ways in which a request finds them."""

import uuid
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ClassVar, TypeVar

from sqlalchemy import ColumnElement, ForeignKey, Select, select
from sqlalchemy.orm import Mapped, mapped_column

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import NotFound
from core.hub.customers.tables import Customer
from core.hub.tenants.tables import Counter
from core.store.base import Table
from core.store.unit import Page, Unit

VENDOR = "default"


def tenant_id(operator: str) -> str:
    return operator or VENDOR


def new_id() -> str:
    return str(uuid.uuid4())


class Owned(Table):
    """`noun` and `id_name` word the refusal when one is not found."""

    __abstract__ = True
    noun: ClassVar[str]
    id_name: ClassVar[str] = "id"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id, sort_order=-1)
    operator: Mapped[str] = mapped_column(index=True, sort_order=-1)
    created_at: Mapped[datetime]

    @property
    def tenant_id(self) -> str:
        return tenant_id(self.operator)


class OfCustomer(Owned):
    __abstract__ = True

    customer_id: Mapped[str] = mapped_column(ForeignKey(Customer.uuid), index=True)


Row = TypeVar("Row", bound=Owned)
CustomersRow = TypeVar("CustomersRow", bound=OfCustomer)


@dataclass(frozen=True)
class Listing:
    """`sort` names a column, after a `-` for descending. `equal` maps columns to values."""

    skip: int = 0
    limit: int = 100
    sort: str = "-created_at"
    equal: dict[str, Any] = field(default_factory=dict)

    def page(self, unit: Unit, table: Any, query: Select[Any]) -> Page[Any]:
        column = getattr(table, self.sort.removeprefix("-"))
        order = column.desc() if self.sort.startswith("-") else column.asc()
        wanted = query.where(*(getattr(table, name) == it for name, it in self.equal.items()))
        return unit.page(wanted.order_by(order.nulls_last(), table.id), self.limit, self.skip)


def rows(table: type[Row], operator: str, *conditions: ColumnElement[bool]) -> Select[Row]:
    return select(table).where(table.operator == operator, *conditions)


def find(
    unit: Unit, table: type[Row], operator: str, listing: Listing, *conditions: ColumnElement[bool]
) -> Page[Row]:
    return listing.page(unit, table, rows(table, operator, *conditions))


def get(unit: Unit, table: type[Row], operator: str, row_id: str) -> Row:
    """Another tenant's row is refused exactly like one that does not exist."""
    row = unit.session.scalar(rows(table, operator, table.id == row_id))
    if row is None:
        raise NotFound(f"{table.noun} not found", **{table.id_name: row_id})  # type: ignore[arg-type]
    return row


def lock_customer(unit: Unit, customer_id: str) -> None:
    """One lock covers a customer's services, invoices and dunning, which change one another."""
    unit.lock(f"account:{customer_id}")


def held(unit: Unit, table: type[CustomersRow], operator: str, row_id: str) -> CustomersRow:
    """The row as it is once its customer is locked."""
    own = rows(table, operator, table.id == row_id)
    if customer_id := unit.session.scalar(own.with_only_columns(table.customer_id)):
        lock_customer(unit, customer_id)
        # This also reads its related rows afresh.
        unit.session.scalars(own.execution_options(populate_existing=True)).all()
    return get(unit, table, operator, row_id)


def next_number(unit: Unit, operator: str, series: str) -> int:
    counting = (
        unit.upsert(Counter)
        .values(operator=operator, series=series, last=1)
        .on_conflict_do_update(
            index_elements=["operator", "series"], set_={"last": Counter.last + 1}
        )
    )
    return unit.session.scalars(counting.returning(Counter.last)).one()


def record(
    unit: Unit, row: Owned, category: Category, action: Action, details: str, success: bool = True
) -> None:
    facts: dict[str, Any] = {"tenant_id": row.tenant_id, row.id_name: row.id}
    audit.record(unit, category, action, details, success=success, **facts)
