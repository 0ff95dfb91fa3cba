import io
import json

import pytest

from core.hub.licenses.tables import Seat
from tests.support.license_server import call, expect, licence, update
from tests.support.licensing import link_to


def start_pbx(start, hub):
    """It knows the hub's public key, but no address."""
    public_key = link_to(hub, "-")["SIPWRAPPER_HUB_PUBLIC_KEY"]
    return start("pbx", SIPWRAPPER_TRIAL="off", SIPWRAPPER_HUB_PUBLIC_KEY=public_key)


@pytest.fixture
def pbx(start, hub):
    return start_pbx(start, hub)


def ask(pbx, key):
    return pbx.client.post("/api/v1/license/offline/request", json={"license_key": key})


def answer(hub, data, query=""):
    return hub.client.post(f"/api/license/activate-offline{query}", data=data)


def install(pbx, data):
    return pbx.client.post("/api/v1/license/offline/install", data=data)


def status(pbx):
    pbx.tick()
    return pbx.client.get("/api/v1/license").json["licenses"][0]["status"]


def test_a_license_file_holds_without_the_hub_until_it_expires_and_is_extended(pbx, hub):
    license_id, key = licence(hub, maxConnections=20)
    request = ask(pbx, key.lower())
    assert "attachment" in request.headers["Content-Disposition"]
    ask(pbx, key)
    form = {"file": (io.BytesIO(answer(hub, request.data).data), "license.json")}
    held = {"total_connections": 20, "licenses": [{"offline": True, "license_key": key}]}
    server_id = expect(install(pbx, form), held)["server_id"]
    assert [seat.holder for seat in hub.rows(Seat)] == [server_id]
    assert call(hub, "activate", key).status_code == 409
    for days, expected in ((300, "active"), (100, "expired")):
        pbx.travel(days=days)
        hub.travel(days=days)
        assert status(pbx) == expected
    update(hub, license_id, expiresAt=None)
    hub.client.post("/api/admin/signing-keys/rotate")
    expect(install(pbx, answer(hub, ask(pbx, key).data).data), held)


def test_commands_carry_the_files(pbx, hub, sipwrapper, tmp_path):
    _, key = licence(hub)
    request, license = str(tmp_path / "request.json"), str(tmp_path / "license.json")
    assert sipwrapper(pbx, "offline", "request", key, request).exit_code == 0
    assert sipwrapper(hub, "licenses", "activate-offline", request, request).exit_code == 1
    assert hub.rows(Seat) == []
    sipwrapper(hub, "licenses", "activate-offline", request, license, "--days", "30")
    assert "10 connections" in sipwrapper(pbx, "offline", "install", license).output
    assert status(pbx) == "active"
    pbx.travel(days=32)
    assert status(pbx) == "expired"


def test_a_file_works_once_on_its_own_server_and_unedited(start, pbx, hub):
    _, key = licence(hub)
    file = answer(hub, ask(pbx, key).data).data
    other = start_pbx(start, hub)
    assert answer(hub, ask(other, key).data).status_code == 409
    assert "is for the server" in install(other, file).json["detail"]
    edited = file.replace(b'connections\\":10', b'connections\\":99')
    assert "no valid signature" in install(pbx, edited).json["detail"]
    assert install(pbx, file).status_code == 200
    pbx.client.delete(f"/api/v1/license/{key}")
    assert install(pbx, file).json["code"] == "license_file_used"
    ask(pbx, key)
    assert install(pbx, file).json["code"] == "license_file_used"


def test_an_online_lease_is_no_license_file(pbx, hub):
    _, key = licence(hub)
    request = ask(pbx, key).json
    lease = call(hub, "activate", key, request["server_id"], nonce=request["nonce"]).json["lease"]
    file = json.dumps({"format": "sipwrapper-license", "version": 1, "lease": lease})
    assert install(pbx, file).json["code"] == "license_file_invalid"


def test_a_kept_file_and_a_clock_set_back_win_no_days(pbx, hub):
    file = answer(hub, ask(pbx, licence(hub)[1]).data, "?days=30").data
    pbx.travel(days=60)
    pbx.tick()
    pbx.travel(days=-60)
    assert install(pbx, file).json["reason"] == "expired"


def test_a_license_file_mends_a_clock_that_once_ran_ahead(pbx, hub):
    pbx.travel(days=3000)
    pbx.tick()
    pbx.travel(days=-3000)
    install(pbx, answer(hub, ask(pbx, licence(hub)[1]).data).data)
    assert status(pbx) == "active"


@pytest.mark.one_store
def test_files_saved_by_windows_read_like_clean_ones(pbx, hub):
    def resaved(response):
        return response.text.replace("\n", "\r\n").encode("utf-16")

    file = answer(hub, resaved(ask(pbx, licence(hub)[1])))
    expect(install(pbx, resaved(file)), {"licensed": True})


@pytest.mark.one_store
def test_a_wrong_file_is_refused_with_its_cause(pbx, hub):
    request = ask(pbx, licence(hub)[1])
    assert "This is a request file" in install(pbx, request.data).json["detail"]
    for data, cause in (
        (b"", "empty"),
        (request.data[:50], "not valid JSON"),
        (b"[]", "format"),
        (b" " * 300_000, "larger"),
        (json.dumps(request.json | {"version": 2}), "version 1"),
        (json.dumps(request.json | {"server_id": "a\0"}), "server_id"),
        (json.dumps(request.json | {"sequence": "1"}), "sequence"),
    ):
        assert cause in answer(hub, data).json["error"]["message"]
    assert hub.rows(Seat) == []
    pbx.configure(SIPWRAPPER_HUB_PUBLIC_KEY="")
    assert "SIPWRAPPER_HUB_PUBLIC_KEY" in ask(pbx, "AAAA-AAAA-AAAA-AAAA").json["detail"]
