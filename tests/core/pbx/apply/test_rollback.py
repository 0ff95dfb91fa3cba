from dataclasses import replace

from core.pbx.apply import difference
from core.pbx.telephony.snapshot import Configuration, PatternRoute
from tests.support.applying import (
    ALICE,
    BOB,
    NORTH,
    change,
    check,
    configuration,
    settle,
    status,
)


def roll_back(pbx, generation, **options):
    return pbx.client.post("/api/v1/config/rollback", json={"generation": generation}, **options)


def listed(pbx):
    generations = pbx.client.get("/api/v1/config/generations").json["generations"]
    return [(each["id"], each["state"], each["reason"]) for each in generations]


def test_rollback_restores_store_and_switch(live, switch):
    before = configuration(live)
    settle(live, users=(BOB,), gateways=(replace(NORTH, password="mistyped"),))
    plan = live.client.get("/api/v1/config/plan?generation=2").json
    answer = roll_back(live, 2).json
    assert (answer["generation"], answer["commands"]) == (4, plan["commands"])
    assert configuration(live) == before and status(live)["in_sync"]
    assert switch.gateways["north"]["password"] == NORTH.password
    assert listed(live) == [
        (4, "active", "rollback to 2"),
        (3, "superseded", "apply"),
        (2, "superseded", "apply"),
        (1, "superseded", "start"),
    ]
    assert live.audit(details="Rolled back to generation 2")[0].user == "admin"


def test_rollback_keeps_changes_that_were_never_applied(live):
    live.configure(SIPWRAPPER_AUTO_APPLY="off")
    change(live, users=(ALICE, BOB))
    roll_back(live, 1)
    assert configuration(live).users == () and (3, "saved", "before rollback") in listed(live)
    roll_back(live, 3)
    assert configuration(live).users == (ALICE, BOB)


def test_rollback_that_the_switch_refuses_changes_neither(live, switch):
    settle(live, {"fs_internal_port": 5070}, users=(BOB,))
    before = configuration(live)
    switch.taken_ports.add(5060)
    response = roll_back(live, 2)
    assert response.status_code == 502
    assert response.json["rolled_back"] and response.json["store_restored"]
    assert configuration(live) == before and switch.bound_ports["internal"] == 5070
    assert status(live)["in_sync"]


def test_rollback_while_the_switch_is_away_reaches_it_later(live, switch):
    switch.running = False
    assert roll_back(live, 1).status_code == 503
    switch.running = True
    check(live)
    assert switch.gateways == {} and status(live)["in_sync"]


def test_repeated_rollback_request_acts_once(live):
    for _ in range(2):
        assert roll_back(live, 1, headers={"Idempotency-Key": "once"}).status_code == 200
    assert len(live.audit(details="Rolled back to generation 1")) == 1


def test_bad_rollback_is_refused_by_name(pbx):
    assert roll_back(pbx, 99).json["code"] == "generation_not_found"
    assert "generation" in roll_back(pbx, "last").json["errors"]
    viewer = pbx.client_with(pbx.new_key())
    assert viewer.post("/api/v1/config/rollback", json={"generation": 1}).status_code == 403
    assert viewer.get("/api/v1/config/plan").json["changes"] == []


def test_difference_shows_a_new_order_of_pattern_routes():
    routes = (PatternRoute("0*", "north"), PatternRoute("00*", "south"))
    old, new = Configuration(pattern_routes=routes), Configuration(pattern_routes=routes[::-1])
    [change] = difference.between(old, new)
    assert (change.action, change.after) == ("reorder", {"order": ["00*", "0*"]})
