from dataclasses import replace

import pytest

from core.errors import Invalid
from core.pbx.telephony import connections, stored
from core.pbx.telephony.snapshot import (
    AclUser,
    AutoBlacklist,
    Company,
    Configuration,
    Extension,
    Gateway,
    InboundRoute,
    ListedAddress,
    PatternRoute,
    RouteDefaults,
    SipUser,
    SwitchSettings,
    UserRoute,
)
from core.pbx.telephony.tables import BlacklistRow, GatewayRow, SipUserRow

OFFICE = Configuration(
    extensions=(Extension("200", "Büro"), Extension("100", enabled=False)),
    users=(SipUser("Zoe", "zoes-secret", "200"), SipUser("ann", "", "100", enabled=False)),
    acl_users=(AclUser("door", ("192.0.2.7", "2001:db8::/64"), "300", port=5062),),
    gateways=(Gateway("trunk", "sip.example.com", 5070, "me", "trunks-secret"),),
    inbound_routes=(InboundRoute("trunk", "200"), InboundRoute("trunk", "100", enabled=False)),
    user_routes=(UserRoute("Zoe", "trunk"),),
    pattern_routes=(PatternRoute("+49", "trunk"), PatternRoute("+1", "trunk", "+", "00")),
    defaults=RouteDefaults("trunk", "200"),
    settings=SwitchSettings(fs_domain="pbx.example.com"),
    blacklist=(ListedAddress("198.51.100.1", "scanner"), ListedAddress("198.51.100.2")),
    whitelist=(ListedAddress("192.0.2.0/24"),),
    whitelist_enabled=True,
    auto_blacklist=AutoBlacklist(enabled=True),
    company=Company(company_name="Example"),
)


def store(pbx, configuration):
    with pbx.service.unit() as unit:
        return stored.replace(unit, configuration)


def read(pbx):
    with pbx.service.reading() as unit:
        return stored.read(unit)


def test_a_configuration_comes_back_as_it_was_stored(pbx):
    assert read(pbx) == Configuration()
    assert store(pbx, OFFICE) == read(pbx) == OFFICE
    with pbx.service.reading() as unit:
        assert connections.count(unit) == 2
    assert store(pbx, Configuration()) == read(pbx) == Configuration()


def test_passwords_are_encrypted_at_rest(pbx):
    store(pbx, OFFICE)
    for row in (pbx.rows(SipUserRow)[0], pbx.rows(GatewayRow)[0]):
        assert "secret" not in row.password
        assert pbx.service.vault.decrypt(row.password).endswith("secret")


def test_an_inconsistent_configuration_changes_nothing(pbx):
    store(pbx, OFFICE)
    with pytest.raises(Invalid, match=r"inbound_routes\[0\].gateway"):
        store(pbx, replace(OFFICE, gateways=()))
    assert read(pbx) == OFFICE


def test_an_address_that_stays_keeps_its_run_time_facts(pbx):
    store(pbx, OFFICE)
    with pbx.service.unit() as unit:
        row, then = unit.session.get(BlacklistRow, pbx.rows(BlacklistRow)[0].id), unit.now
        row.blocked_count, row.expires_at, row.fail2ban_banned = 7, then, True
    entries = (ListedAddress("203.0.113.9"), ListedAddress("198.51.100.1", "renamed"))
    store(pbx, replace(OFFICE, blacklist=entries))
    assert [
        (row.comment, row.blocked_count, row.expires_at, row.fail2ban_banned)
        for row in pbx.rows(BlacklistRow)
    ] == [("", 0, None, False), ("renamed", 7, then, True)]
