"""Short ways to set up and call a hub's license server."""

import re

from tests.support.harness import CLIENT_KEY

GENERATED_KEY = re.compile(r"[A-Z0-9]{4}(-[A-Z0-9]{4}){3}")
SECOND = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")
MILLISECOND = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z")


def licence(hub, **terms):
    """Issue one, and return its id and key."""
    response = hub.client.post("/api/admin/licences", json={"tenantId": "acme", **terms})
    assert response.status_code == 201, response.json
    return int(response.json["licence"]["licence_id"]), response.json["licence"]["licence_key"]


def update(hub, license_id, **changes):
    return hub.client.put(f"/api/admin/licences?licenceId={license_id}", json=changes)


def call(hub, action, key, machine="machine-1", ip="127.0.0.1", **more):
    claim = {"license_key": key, "hardware_hash": machine, **more}
    return hub.client_with(CLIENT_KEY, ip=ip).post(f"/api/license/{action}", json=claim)


def verify_guild(hub, key, guild="guild-1", **more):
    claim = {"licenseKey": key, "discordServerId": guild, **more}
    return hub.client_with(CLIENT_KEY).post("/api/verify-license", json=claim)


def expect(response, shape, status=200):
    """Check an answer against a documented shape, and return its JSON.

    A dict names some of the fields, a list all of the items, and a type or a pattern any value
    that fits it.
    """
    assert response.status_code == status, response.text
    _compare(response.json, shape, "answer")
    return response.json


def _compare(value, shape, place):
    if isinstance(shape, dict):
        for name, inner in shape.items():
            assert name in value, f"{place} lacks {name}: {value}"
            _compare(value[name], inner, f"{place}.{name}")
    elif isinstance(shape, list):
        assert len(value) == len(shape), f"{place} is {value}"
        for index, inner in enumerate(shape):
            _compare(value[index], inner, f"{place}[{index}]")
    elif isinstance(shape, type):
        assert type(value) is shape, f"{place} is {value!r}"
    elif isinstance(shape, re.Pattern):
        assert shape.fullmatch(value), f"{place} is {value!r}"
    else:
        assert value == shape and isinstance(value, bool) == isinstance(shape, bool), (place, value)
