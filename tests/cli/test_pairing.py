import pytest

from cli.pairing import pair
from tests.support.licensing import issue
from tests.support.office import Office


@pytest.mark.one_store
def test_another_hub_is_named_as_the_cause_and_the_first_brings_the_license_back(start, hub):
    pbx = start("pbx", SIPWRAPPER_TRIAL="off", SIPWRAPPER_HUB_TIMEOUT_SECONDS=60)
    office, other = Office(pbx), start("hub")
    assert pair(pbx.service, hub.service, hub.url) == []
    office.put("/license", license_key=issue(hub))
    assert pair(pbx.service, hub.service, hub.url) == []

    [warning] = pair(pbx.service, other.service, other.url)
    assert "restore the hub's backup" in warning
    [held] = office.post("/license/refresh")["licenses"]
    assert held["status"] == "invalid"
    assert "another hub" in held["trouble"]

    pair(pbx.service, hub.service, hub.url)
    [held] = office.post("/license/refresh")["licenses"]
    assert (held["status"], held["trouble"]) == ("active", None)
