"""Replays what the admin console (commit 8c8e681) sent on a walk through all its pages."""

import io
import json

from core.hub.customers import directory
from core.hub.licenses import issuing
from tests.support.harness import ADMIN_KEY
from tests.support.licensing import link_to
from tests.support.office import Office

REFUSALS = {
    ("login with a wrong key", "/health"): 401,
    ("license: invalid key", "/license"): 400,
    ("license: duplicate", "/license"): 409,
}
# What a page reads without checking. A list stands for each of its items.
SHAPES = {
    "/health": {"status": str},
    "/extensions": [{"extension": str, "description": str, "enabled": bool}],
    "/users": [{"username": str, "extension": str, "caller_id": str, "enabled": bool}],
    "/acl-users": [{"username": str, "ip": str, "extension": str, "caller_id": str}],
    "/gateways": [{"name": str, "type": str, "host": str, "port": int, "password": str}],
    "/gateways/status": [{"name": str, "state": str}],
    "/registrations": [{"user": str}],
    "/active-calls": {"calls": [{"duration": str}]},
    "/routes": {
        "defaults": {"gateway": str, "extension": str, "caller_id": str},
        "inbound": [{"gateway": str, "extension": str, "enabled": bool}],
        "user_routes": [{"username": str, "gateway": str, "enabled": bool}],
    },
    "/security": {
        "blacklist": [{"ip": str, "comment": str, "blocked_count": int}],
        "whitelist": {"enabled": bool, "entries": [{"ip": str, "comment": str}]},
        "auto_blacklist": {"enabled": bool, "threshold": int, "block_duration": int},
        "fail2ban": {"enabled": bool, "threshold": int, "jail_name": str},
    },
    "/settings": {"fs_domain": str, "fs_internal_port": int, "codec_prefs": str},
    "/company": {"company_name": str},
    "/invoice": {"same_as_company": bool},
    "/license": {"total_connections": int, "licenses": [{"license_key": str}]},
    "/logs/calls": [{"caller_id": str, "destination": str, "gateway": str}],
    "/logs/call-stats": [{"gateway": str, "today": int}],
    "/logs/security": [{"ip": str, "details": str}],
    "/esl/events": {"events": [{"text": str}], "status": {"buffer_stats": {"max_size": int}}},
    "/system/info": {
        **dict.fromkeys(("cpu", "memory", "os", "board"), dict),
        **dict.fromkeys(("disks", "network"), list),
    },
    "/audit": {"total": int, "entries": [{"ip": str, "hostname": str, "details": str}]},
    "/config/export": dict,
}
# The console reads these again after each write.
RELOADED = ("/extensions", "/users", "/acl-users", "/gateways", "/routes", "/security")


def fits(value, shape):
    if isinstance(shape, list):
        return isinstance(value, list) and all(fits(item, shape[0]) for item in value)
    if isinstance(shape, dict):
        return isinstance(value, dict) and all(fits(value.get(it), shape[it]) for it in shape)
    return isinstance(value, shape)


def expected_status(request):
    if request["step"].startswith("second browser") and request.get("body") == {"force": False}:
        return 409
    if request["path"] == "/security/fail2ban/ban":
        return 503
    return REFUSALS.get((request["step"], request["path"]), 200)


def send(pbx, request, exported):
    browser = pbx.client_with(request.get("key", ADMIN_KEY))
    options = {"json": request["body"]} if "body" in request else {}
    if request["path"] == "/config/import":
        options = {"data": {"file": (io.BytesIO(exported), "sip_wrapper_config.json")}}
    return browser.open(
        f"/api/v1{request['path']}",
        method=request["method"],
        query_string=request.get("query"),
        headers={"Origin": "https://console.example"},
        **options,
    )


def test_the_consoles_recorded_requests_get_the_answers_that_it_needs(
    start, hub, request, tmp_path
):
    with hub.service.unit() as unit:
        terms = issuing.Terms(key="AAAA-BBBB-CCCC-DDDD")
        issuing.issue(unit, directory.ensure(unit, "Example Ltd"), terms)
    pbx = start("pbx", SIPWRAPPER_FAIL2BAN_CLIENT=tmp_path / "not-installed", **link_to(hub))
    office, exported, after = Office(pbx), b"", {}

    for each in json.loads(request.path.with_name("console_requests.json").read_text()):
        answer = send(pbx, each, exported)
        assert answer.status_code == expected_status(each), (each, answer.text)
        assert answer.headers["Access-Control-Allow-Origin"] == "*"
        if answer.status_code != 200:
            continue
        if each["method"] == "GET":
            assert fits(answer.json, SHAPES[each["path"]]), (each, answer.json)
            exported = answer.data if each["path"] == "/config/export" else exported
        else:
            assert answer.json.get("success", True), (each, answer.json)
            for path in filter(each["path"].startswith, RELOADED):
                assert fits(office.get(path), SHAPES[path]), each
        after[each["step"]] = office.stored

    busiest = after["config: export"]
    assert after["config: import"] == busiest
    assert [(it.username, it.extension, it.enabled) for it in busiest.users] == [
        ("walk-bea", "7102", True)
    ]
    assert [(it.name, it.password) for it in busiest.gateways] == [
        ("walk-gw", "Example-trunk-pass"),
        ("walk-alt", ""),
    ]
    assert [(it.gateway, it.extension, it.enabled) for it in busiest.inbound_routes] == [
        ("walk-alt", "7103", True)
    ]
    end = after["logout"]
    assert end.extensions == end.users == end.acl_users == end.gateways == ()
    assert pbx.audit(category="auth")[-1].action == "logout"
