import pytest

from tests.support.back_office import Office


@pytest.fixture
def office(hub):
    return Office(hub)


@pytest.fixture
def customer(office):
    return office.customer()
