import re

import pytest

from core.caller import Role
from tests.support.harness import turns_away
from webapp.blueprint import traits_of

SAMPLES = {"int": "1", "uuid": "00000000-0000-4000-8000-000000000000"}


def routes(harness):
    for rule in harness.app.url_map.iter_rules():
        path = re.sub(r"<(?:(\w+)[^>]*:)?\w+>", lambda it: SAMPLES.get(it[1], "x"), rule.rule)
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            yield method, rule.rule, path, traits_of(harness.app.view_functions[rule.endpoint])


@pytest.mark.parametrize("name", ["pbx", "hub"])
@pytest.mark.parametrize("key", [None, "a-wrong-key"])
def test_every_route_is_closed_unless_marked_open(start, name, key):
    harness = start(name, SIPWRAPPER_WRONG_KEYS_PER_MINUTE=100_000)
    closed = [(method, path) for method, _, path, traits in routes(harness) if not traits.open]
    assert len(closed) > 5
    for number, (method, path) in enumerate(closed):
        stranger = harness.client_with(key, ip=f"192.0.{number // 250}.{number % 250 + 1}")
        assert turns_away(stranger.open(path, method=method, json={})), (method, path)


@pytest.mark.parametrize("name", ["pbx", "hub"])
def test_the_open_routes_are_the_listed_ones(start, name, request):
    listed = (request.path.parent / name / "open_routes.txt").read_text().splitlines()
    found = [f"{method} {rule}" for method, rule, _, traits in routes(start(name)) if traits.open]
    assert sorted(found) == sorted(listed)


@pytest.mark.parametrize("name", ["pbx", "hub"])
def test_a_viewer_can_change_nothing(start, name):
    harness = start(name)
    viewer = harness.client_with(harness.new_key(role=Role.VIEWER))
    assert viewer.get("/api/v1/audit").status_code == 200
    for method, rule, path, traits in routes(harness):
        is_change = method != "GET" and traits.changes is not False
        if is_change and not traits.open and rule != "/api/v1/auth/login":
            assert turns_away(viewer.open(path, method=method, json={})), (method, path)


@pytest.mark.parametrize(
    ("body", "status", "named"),
    [
        (b'{"format": ', 400, "not valid JSON"),
        (b"\xff\xfe\xfa", 400, "not valid JSON"),
        (b'{"search": NaN}', 400, "NaN"),
        (b"[" * 100_000, 400, "nested"),
        (b'{"search":' + b"[" * 50 + b"]" * 50 + b"}", 422, "search"),
        (b"[]", 422, "body"),
        (b"null", 422, "body"),
        (b'{"search": 5}', 422, "search"),
        (b'{"search": "a\\u0000b"}', 422, "search"),
        (b'{"search": "\\ud800"}', 422, "search"),
        (b'{"search": "' + b"x" * 201 + b'"}', 422, "search"),
        (b'{"serach": "x"}', 422, "serach"),
        (b'{"search": "' + b"x" * 1024 * 1024 + b'"}', 413, "1048576 bytes"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_body_is_refused_with_its_cause(pbx, body, status, named):
    response = pbx.client.post("/api/v1/audit/export", data=body)
    assert response.status_code == status
    assert response.json["success"] is False
    assert response.json["message"] == response.json["code"]
    assert named in response.json["detail"]
    assert pbx.jobs("audit_export") == []


def test_a_nul_in_the_path_or_query_is_refused_by_name(pbx):
    assert "job_id" in pbx.client.get("/api/v1/jobs/a%00b").json["errors"]
    assert "search" in pbx.client.get("/api/v1/audit?search=a%00b").json["errors"]


def test_unknown_routes_and_methods_answer_in_the_error_shape(pbx):
    assert pbx.client.get("/api/v1/nothing").json["code"] == "not_found"
    refused = pbx.client.delete("/api/v1/audit")
    assert refused.json["code"] == "method_not_allowed"
    assert "GET" in refused.headers["Allow"]


def test_any_origin_may_call_and_sees_errors_too(pbx):
    origin = {"Origin": "https://console.example"}
    asked = {"Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "x-api-key"}
    preflight = pbx.anonymous.options("/api/v1/audit", headers=origin | asked)
    assert preflight.status_code == 200
    assert preflight.headers["Access-Control-Allow-Headers"] == "x-api-key"
    refused = pbx.anonymous.get("/api/v1/audit", headers=origin)
    assert refused.headers["Access-Control-Allow-Origin"] == "*"
    assert "Location" in refused.headers["Access-Control-Expose-Headers"]
    assert "Access-Control-Allow-Credentials" not in refused.headers


def test_a_setting_narrows_the_origins(start):
    pbx = start("pbx", SIPWRAPPER_CORS_ORIGINS="https://console.example")

    def allowed(origin):
        answer = pbx.client.get("/api/v1/version", headers={"Origin": origin})
        return answer.headers.get("Access-Control-Allow-Origin")

    assert allowed("https://console.example") == "https://console.example"
    assert allowed("https://console.example.evil.example") is None


def test_the_request_id_follows_into_the_job_and_the_audit_entry(pbx):
    response = pbx.client.post("/api/v1/audit/export", headers={"X-Request-ID": "trace-7"})
    assert response.headers["X-Request-ID"] == response.json["request_id"] == "trace-7"
    assert pbx.audit(action="export")[0].request_id == "trace-7"


@pytest.mark.parametrize("name", ["pbx", "hub"])
def test_the_api_documents_itself_without_a_cdn(start, name):
    anonymous = start(name).anonymous
    export = anonymous.get("/openapi.json").json["paths"]["/api/v1/audit/export"]["post"]
    assert {"ApiKey": []} in export["security"]
    assert set(export["responses"]) == {"202", "default"}
    page = anonymous.get("/docs").text
    assert "//" not in page
    for file in re.findall(r'(?:src|href)="([^"]+)"', page):
        assert anonymous.get(f"/{file}").status_code == 200
