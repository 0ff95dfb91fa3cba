"""What holds after any change, whatever came before it and whatever it carried."""

import random

import pytest
from sqlalchemy import delete

from core.jobs.tables import Job

NAMES = ["ann", "bob", "Ann", "cy"]
NUMBERS = ["100", "200", "300", ""]
GATEWAYS = ["trunk", "spare", "third", ""]
ADDRESSES = ["192.0.2.9", "192.0.2.10"]
VALUES = {
    "username": NAMES,
    "extension": NUMBERS,
    "password": ["a-secret", "a-secret", "", "temp1234"],
    "enabled": [True, False],
    "ip": ADDRESSES,
    "ips": [ADDRESSES, ADDRESSES[:1]],
    "name": GATEWAYS,
    "gateway": GATEWAYS,
    "to_gateway": ["", "", "", "spare"],
    "did": ["", "030123456", "+4930123456"],
    "host": ["192.0.2.1"],
    "pattern": ["+49"],
}
PARTS = {
    "/extensions": (NUMBERS, "extension enabled"),
    "/users": (NAMES, "username password extension enabled"),
    "/acl-users": (NAMES, "username ip ips extension enabled"),
    "/gateways": (GATEWAYS, "name host enabled"),
    "/routes/inbound": (GATEWAYS, "gateway extension did to_gateway enabled"),
    "/routes/user": (NAMES, "username gateway enabled"),
    "/routes/outbound": (["0", "1"], "pattern gateway enabled"),
    "/routes": (["defaults"], "gateway extension"),
    "/security/blacklist": (ADDRESSES, "ip"),
    "/security/whitelist": (ADDRESSES, "ip"),
}
RUBBISH = [None, -1, 10**30, 1.5, True, "", " ", "x" * 1001, "${x}\n", "٣", [], [None], {"a": 1}]


def test_every_change_is_consistent_audited_and_applied_and_a_refusal_changes_nothing(office):
    dice, pbx, before, changes = random.Random(1), office.pbx, office.stored, 0
    for _ in range(250):
        with pbx.service.unit(durable=False) as unit:
            unit.session.execute(delete(Job))
        path, (names, fields) = dice.choice(list(PARTS.items()))
        method = dice.choice(["POST", "POST", "PUT", "PUT", "DELETE"])
        share = {"POST": 1, "PUT": 0.5, "DELETE": 0}[method]
        body = {it: dice.choice(VALUES[it]) for it in fields.split() if dice.random() < share}
        path += "" if method == "POST" else f"/{dice.choice(names)}"
        answer = pbx.client.open(f"/api/v1{path}", method=method, json=body)
        after = office.stored
        assert answer.status_code < 500, (method, path, body)
        if after != before:
            assert answer.status_code == 200, (method, path, body)
            assert pbx.audit(request_id=answer.headers["X-Request-ID"], success=True)
            assert pbx.jobs("config_apply")
            before, changes = after, changes + 1
    assert changes > 40


@pytest.mark.parametrize(
    ("path", "listed_at"),
    [
        ("/extensions/100", lambda office: office.get("/extensions")[0]),
        ("/users/ann", lambda office: office.get("/users")[0] | {"password": ""}),
        ("/acl-users/door", lambda office: office.get("/acl-users")[0]),
        ("/gateways/trunk", lambda office: office.get("/gateways")[0]),
        ("/routes/inbound/trunk", lambda office: office.get("/routes")["inbound"][0]),
        ("/routes/outbound/0", lambda office: office.get("/routes")["outbound"][0]),
        ("/settings", lambda office: office.get("/settings")),
        ("/security/auto-blacklist", lambda office: office.get("/security")["auto_blacklist"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.one_store
def test_rubbish_in_any_field_is_taken_or_refused_but_breaks_nothing(office, path, listed_at):
    office.post("/acl-users", username="door", ip="192.0.2.9")
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.post("/routes/outbound", pattern="+49", gateway="trunk")
    for field in listed_at(office):
        for value in RUBBISH:
            answer = office.pbx.client.put(f"/api/v1{path}", json={field: value})
            assert answer.status_code in (200, 404, 422), (field, value)
            assert answer.status_code != 422 or field in answer.json["detail"], (field, value)
    assert office.stored.gateways
