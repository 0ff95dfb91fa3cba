from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import InboundRoute, UserRoute
from tests.support.harness import ADMIN_KEY
from tests.support.office import Office


@pytest.fixture
def trial(pbx):
    """Two connections."""
    return Office(pbx).furnish()


@pytest.fixture
def full(trial):
    trial.post("/routes/inbound", gateway="trunk", extension="100")
    trial.post("/routes/user", username="ann", gateway="trunk")
    return trial


def switches(configuration):
    return [route.enabled for route in (*configuration.inbound_routes, *configuration.user_routes)]


def at_once(pbx, method, requests):
    def send(request):
        path, body = request
        return pbx.client_with(ADMIN_KEY).open(f"/api/v1{path}", method=method, json=body)

    with ThreadPoolExecutor(len(requests)) as pool:
        return list(pool.map(send, requests))


def test_a_route_past_the_limit_is_stored_disabled_and_the_answer_says_so(full):
    answer = full.post("/routes/inbound", gateway="trunk", extension="200", enabled=True)
    assert (answer["success"], answer["enabled"], answer["code"]) == (True, False, "license_limit")
    assert switches(full.stored) == [True, False, True]
    assert "code" not in full.post("/routes/user", username="bob", gateway="trunk", enabled=False)


def test_enabling_needs_a_free_connection(full):
    full.post("/routes/user", username="bob", gateway="trunk")
    assert full.put("/routes/user/bob", 403, enabled=True)["message"] == "license_limit"
    assert full.pbx.audit(category="route")[-1].success is False
    full.put("/routes/user/ann", enabled=False)
    full.put("/routes/user/bob", enabled=True)


def test_pattern_routes_and_defaults_take_no_connection(full):
    full.post("/routes/outbound", pattern="+49", gateway="trunk")
    full.put("/routes/defaults", gateway="trunk", extension="100")
    assert full.stored.pattern_routes[0].enabled


def test_after_expiry_a_route_that_is_on_stays_on_through_edits(full):
    full.pbx.travel(days=30)
    full.put("/routes/inbound/trunk", extension="100", gateway="spare", enabled=True)
    full.put("/gateways/trunk", name="main")
    full.put("/users/ann", username="anna", extension="101")
    assert switches(full.stored) == [True, True]
    full.put("/routes/user/anna", enabled=False)
    full.put("/routes/user/anna", 403, enabled=True)


def test_the_limit_holds_under_parallel_requests(trial):
    dids = [f"03012345{digit}" for digit in range(8)]
    new = [("/routes/inbound", {"gateway": "trunk", "extension": "100", "did": it}) for it in dids]
    assert sum(it.json["enabled"] for it in at_once(trial.pbx, "POST", new)) == 2
    paths = [f"/routes/inbound/trunk?did={did}" for did in dids]
    at_once(trial.pbx, "PUT", [(path, {"enabled": False}) for path in paths])
    answers = at_once(trial.pbx, "PUT", [(path, {"enabled": True}) for path in paths])
    assert sorted(it.status_code for it in answers) == [200] * 2 + [403] * 6
    assert sum(switches(trial.stored)) == 2


def test_a_replacement_gives_the_connections_first_to_routes_that_are_on(trial):
    trial.post("/routes/user", username="bob", gateway="trunk")
    wanted = replace(
        trial.stored,
        inbound_routes=(InboundRoute("trunk", "100"), InboundRoute("trunk", "200")),
        user_routes=(UserRoute("ann", "trunk"), UserRoute("bob", "trunk")),
    )
    with trial.pbx.service.unit() as unit:
        kept = stored.replace(unit, wanted)
    assert switches(kept) == [True, False, False, True]
    assert trial.stored == kept


def test_after_expiry_a_replacement_keeps_what_is_on_and_adds_nothing(full):
    full.pbx.travel(days=30)
    inbound = (InboundRoute("spare", "200"), InboundRoute("spare", "100"))
    wanted = replace(full.stored, inbound_routes=inbound)
    with full.pbx.service.unit() as unit:
        assert switches(stored.replace(unit, wanted)) == [False, True, True]
