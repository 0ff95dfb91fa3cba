from tests.support.harness import CLIENT_KEY
from tests.support.license_server import call, expect, licence, update


def publish(hub, version, **more):
    release = {"version": version, "download_url": f"https://example.com/v{version}", **more}
    return hub.client.post("/api/releases", json=release)


def check(hub, version, **more):
    wish = {"current_version": version, **more}
    return hub.client_with(CLIENT_KEY).post("/api/version/check", json=wish)


def test_update_checks_answer_as_documented(hub):
    license_id, key = licence(hub)
    client = hub.client_with(CLIENT_KEY)
    assert client.get("/api/version/latest").status_code == 404
    expect(check(hub, "1.0.0"), {"update_available": False, "latest_version": "1.0.0"})
    publish(hub, "1.1.0", release_notes="Fixes", release_date="2025-06-15")
    facts = {
        "download_url": "https://example.com/v1.1.0",
        "release_notes": "Fixes",
        "is_mandatory": False,
    }
    offer = {"update_available": True, "latest_version": "1.1.0"}
    assert check(hub, "1.0.0", license_key=key).json == offer | facts
    expect(
        client.get("/api/version/latest"),
        {"version": "1.1.0", "release_date": "2025-06-15", **facts},
    )
    call(hub, "activate", key)
    expect(call(hub, "verify", key, app_version="1.0.0"), offer)
    expect(
        call(hub, "verify", key, app_version="nightly"), {"valid": True, "update_available": False}
    )
    update(hub, license_id, status="suspended")
    assert check(hub, "1.0.0", license_key=key).status_code == 403


def test_versions_are_ordered_by_number_with_pre_releases_apart(hub):
    ids = {
        it: publish(hub, it).json["id"] for it in ("1.10.0", "2.0.0-rc.10", "2.0.0-rc.2", "1.9.0")
    }
    publish(hub, "1.9.5", is_mandatory=True)
    ordered = [it["version"] for it in hub.client.get("/api/releases").json["releases"]]
    assert ordered == ["2.0.0-rc.10", "2.0.0-rc.2", "1.10.0", "1.9.5", "1.9.0"]
    for current, latest, is_newer, is_mandatory in (
        ("1.9.0", "1.10.0", True, True),
        ("v1.9.5", "1.10.0", True, False),
        ("1.10", "1.10.0", False, False),
        ("2.0.0-rc.2", "2.0.0-rc.10", True, False),
    ):
        offer = {
            "latest_version": latest,
            "update_available": is_newer,
            "is_mandatory": is_mandatory,
        }
        expect(check(hub, current), offer)
    hub.client.delete(f"/api/releases/{ids['1.10.0']}")
    expect(hub.client.get("/api/version/latest"), {"version": "1.9.5"})


def test_bad_releases_are_refused(hub):
    publish(hub, "1.0.0")
    assert publish(hub, "v1.0").status_code == 409
    for refused, field in (
        (publish(hub, "newest"), "version"),
        (publish(hub, "2", download_url="javascript:alert(1)"), "download_url"),
        (check(hub, "old"), "current_version"),
    ):
        expect(refused, {"error": {"details": {"field": field}}}, 400)
