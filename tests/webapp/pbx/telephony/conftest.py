import pytest

from tests.support.office import Office


@pytest.fixture
def office(start):
    """Furnished, and without a connection limit."""
    return Office(start("pbx", SIPWRAPPER_TRIAL="off")).furnish()
