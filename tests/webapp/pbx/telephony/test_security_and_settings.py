from concurrent.futures import ThreadPoolExecutor

import pytest

from core.pbx.telephony.snapshot import ListedAddress
from core.pbx.telephony.tables import BlacklistRow
from tests.support.harness import ADMIN_KEY
from tests.support.office import Office


@pytest.fixture
def office(pbx):
    return Office(pbx)


def test_addresses_joined_by_a_pipe_become_entries(office):
    office.post("/security/blacklist", ip="192.0.2.66 | 192.0.2.130/28|", comment="scan")
    second, first = office.get("/security")["blacklist"]
    assert second["ip"] == "192.0.2.128/28"
    assert first == {
        "ip": "192.0.2.66",
        "comment": "scan",
        "blocked_count": 0,
        "last_blocked": None,
        "expires_at": None,
        "fail2ban_banned": False,
        "fs_firewall_blocked": False,
    }
    office.delete("/security/blacklist/192.0.2.128%2F28")
    office.delete("/security/blacklist/192.0.2.128%2F28", 404)
    assert office.told("security", 2) == [
        "create: Added to blacklist: 192.0.2.128/28",
        "delete: Removed from blacklist: 192.0.2.128/28",
    ]


def test_one_bad_address_adds_none(office):
    assert "'nonsense'" in office.post("/security/blacklist", 422, ip="::1 | nonsense")["detail"]
    office.post("/security/blacklist", 422, ip=" | ")
    office.delete("/security/blacklist/nonsense", 404)
    assert office.stored.blacklist == ()


def test_the_whole_internet_cannot_be_blacklisted(office):
    for everything in ("0.0.0.0/0", "192.0.2.66 | ::/0"):
        assert "whitelist" in office.post("/security/blacklist", 422, ip=everything)["detail"]
    assert office.stored.blacklist == ()


def test_blocking_an_automatic_entry_makes_it_permanent(office):
    with office.pbx.service.unit() as unit:
        unit.insert(BlacklistRow(ip="192.0.2.66", blocked_count=12, expires_at=unit.now))
    for comment in ("for good", ""):
        office.post("/security/blacklist", ip="192.0.2.66", comment=comment)
    [row] = office.pbx.rows(BlacklistRow)
    assert (row.expires_at, row.blocked_count, row.comment) == (None, 12, "for good")


def test_the_whitelist_is_an_object_with_a_mode(office):
    office.post("/security/whitelist", ip="192.0.2.16/28 | 2001:DB8::1", comment="")
    office.put("/security/whitelist/192.0.2.16%2F28", ip="192.0.2.16/28", comment="Office")
    office.put("/security/whitelist/2001:db8::1", 409, ip="192.0.2.16/28")
    office.delete("/security/whitelist/2001%3Adb8%3A%3A1")
    office.put("/security/whitelist/toggle", enabled=True)
    assert office.get("/security")["whitelist"] == {
        "enabled": True,
        "entries": [{"ip": "192.0.2.16/28", "comment": "Office"}],
    }
    assert office.stored.whitelist == (ListedAddress("192.0.2.16/28", "Office"),)
    assert office.told("security", 1) == ["enable: Enabled whitelist mode"]


def test_parallel_saves_lose_no_update(office):
    saves = {
        "auto-blacklist": [{"threshold": 7}, {"block_duration": 0}, {"enabled": True}],
        "fail2ban": [{"threshold": 9}, {"jail_name": "sip-jail"}],
    }

    def save(page, body):
        return office.pbx.client_with(ADMIN_KEY).put(f"/api/v1/security/{page}", json=body)

    with ThreadPoolExecutor(5) as pool:
        sent = [pool.submit(save, page, body) for page in saves for body in saves[page]]
    assert [each.result().status_code for each in sent] == [200] * 5
    security = office.get("/security")
    assert security["fail2ban"] == {"enabled": False, "threshold": 9, "jail_name": "sip-jail"}
    assert security["auto_blacklist"] == {
        "enabled": True,
        "threshold": 7,
        "time_window": 300,
        "block_duration": 0,
        "trust_proxy": False,
    }


def test_an_emptied_port_becomes_the_one_that_the_console_shows(office):
    office.put("/settings", fs_internal_port=5070, fs_external_port=5090)
    office.put("/settings", **office.get("/settings") | {"fs_internal_port": None, "unknown": 1})
    settings = office.stored.settings
    assert (settings.fs_internal_port, settings.fs_external_port) == (5060, 5090)
    assert "fs_external_port" in office.put("/settings", 422, fs_external_port=5060)["errors"]


def test_codecs_are_stored_in_the_spelling_that_the_console_keeps(office):
    office.put("/settings", codec_prefs="opus, pcma,ILBC")
    assert office.get("/settings")["codec_prefs"] == "OPUS,PCMA,iLBC"
    office.put("/settings", codec_prefs="")
    assert office.stored.settings.codec_prefs == ""


def test_company_and_invoice_are_echoed(office):
    company = office.get("/company") | {"company_name": "Müller & Söhne", "company_address": "a\nb"}
    invoice = office.get("/invoice") | {"same_as_company": False, "invoice_name": "Accounts"}
    office.put("/company", **company)
    office.put("/invoice", **invoice)
    assert (office.get("/company"), office.get("/invoice")) == (company, invoice)
    assert office.told("config", 2) == [
        "update: Updated company",
        "update: Updated invoice address",
    ]
