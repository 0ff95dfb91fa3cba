import json
from dataclasses import replace

import pytest

from core.errors import Problem, TooLarge
from core.pbx.telephony.snapshot import (
    AclUser,
    AutoBlacklist,
    Configuration,
    Gateway,
    InboundRoute,
    ListedAddress,
    PatternRoute,
    RouteDefaults,
    SipUser,
    SwitchSettings,
    UserRoute,
)
from core.pbx.transfer import document, nodes
from core.pbx.transfer.reader import FileRefused
from tests.support.import_files import KINDS, exported, read, sample

pytestmark = pytest.mark.one_store


def errors(content):
    with pytest.raises(FileRefused) as refusal:
        read(content)
    return refusal.value.extra["errors"]


def warned(reading):
    return {warning.place for warning in reading.warnings}


def test_the_consoles_export():
    reading = read(sample("console"))
    found = reading.configuration
    assert found.users == (
        SipUser("anna", "anna-secret-ä", "11", "+4930555011"),
        SipUser("ben", "", "12", enabled=False),
    )
    assert found.acl_users == (AclUser("door", ("192.0.2.32/29",), "13", "Door"),)
    assert [(it.extension, it.enabled) for it in found.extensions] == [
        ("11", True),
        ("12", False),
        ("13", True),
    ]
    assert [gateway.password for gateway in found.gateways] == ["trunk-secret", ""]
    assert found.user_routes == (UserRoute("anna", "main", enabled=False),)
    assert found.defaults == RouteDefaults("main", "11", "+4930555000")
    assert [entry.ip for entry in found.blacklist] == ["198.51.100.7", "203.0.113.0/24"]
    assert found.whitelist == (ListedAddress("192.0.2.0/24", "Office"),)
    assert found.whitelist_enabled
    assert found.auto_blacklist == AutoBlacklist(True, 7, 120, 0)
    assert (found.company.company_zip, found.invoice.same_as_company) == ("01067", False)
    assert warned(reading) == {"users[1]", "gateways[1]", "licenses", "auditLog", "session"}


def test_the_later_consoles_export_reads_like_the_earlier():
    later = sample("console")
    security = later["security"]
    security |= {"whitelist": security["whitelist"]["entries"], "whitelist_enabled": True}
    security["auto_blacklist"]["max_attempts"] = security["auto_blacklist"].pop("threshold")
    later["invoice"]["invoice_same_as_company"] = later["invoice"].pop("same_as_company")
    later["settings"]["custom_hostname"] = ""
    reading = read(later)
    assert reading.configuration == read(sample("console")).configuration
    assert "settings.custom_hostname" in warned(reading)


def test_the_predecessors_file():
    reading = read(sample("wrapper_config"))
    found = reading.configuration
    assert [it.extension for it in found.extensions] == ["11", "12", "13", "14", "15"]
    assert [it.ips for it in found.acl_users] == [("192.0.2.33",), ("192.0.2.40", "192.0.2.41")]
    assert [it.type for it in found.gateways] == ["provider", "other"]
    assert found.inbound_routes == (
        InboundRoute("main", "11"),
        InboundRoute(did="+4930555015", extension="15"),
        InboundRoute(did="+4930555016", to_gateway="bot"),
    )
    assert found.pattern_routes == (PatternRoute("^00", "main", strip="00", prepend="+"),)
    assert found.defaults == RouteDefaults("main", "11", "+4930555000")
    assert found.settings == SwitchSettings(
        external_sip_ip="192.0.2.1",
        fs_internal_port=5062,
        fs_external_port=5082,
        codec_prefs="PCMA,OPUS",
        outbound_codec_prefs="PCMA",
        sip_user_agent="Old-Wrapper",
    )
    assert (found.whitelist_enabled, found.auto_blacklist.threshold) == (True, 7)
    assert (found.company.company_name, found.invoice.invoice_name) == ("Bäckerei Groß", "Accounts")
    assert {"license", "settings.esl_password", "profile.admin_password"} <= warned(reading)
    assert "socket-secret" not in found.to_json() + str(reading.warnings)


def test_the_provisioning_export_loses_routes_to_what_it_omits():
    present = Configuration(settings=SwitchSettings(fs_internal_port=6000))
    reading = read(sample("provisioning"), present)
    found = reading.configuration
    assert found.inbound_routes == (InboundRoute("main", "11"),)
    assert found.user_routes == (UserRoute("anna", "main"),)
    assert [user.username for user in found.acl_users] == ["agent"]
    assert (found.settings.fs_domain, found.settings.fs_internal_port) == ("pbx.example.com", 6000)
    assert (found.defaults.caller_id, found.settings.outbound_caller_id) == ("+4930555000", "")
    assert warned(reading) == {
        "acl_users[0]",
        "inbound_routes[0].gateway",
        "outbound_user_routes[0].username",
        "license_key",
        "client_name",
    }


@pytest.mark.parametrize("kind", KINDS)
def test_our_format_carries_whatever_was_read(kind):
    configuration = read(sample(kind)).configuration
    again = read(exported(configuration))
    assert (again.configuration, again.warnings) == (configuration, [])


def retyped(value, change):
    if isinstance(value, dict):
        return {name: retyped(inner, change) for name, inner in value.items()}
    if isinstance(value, list):
        return [retyped(inner, change) for inner in value]
    return change(value)


SAVED_AS = {
    "numbers as strings": lambda it: str(it) if isinstance(it, int) else it,
    "numbers with a point": lambda it: float(it) if type(it) is int else it,
    "flags as numbers": lambda it: int(it) if isinstance(it, bool) else it,
    "digits as numbers": lambda it: int(it) if str(it).isdigit() and str(it)[0] != "0" else it,
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_reads_the_same_however_it_was_saved(kind):
    clean = read(sample(kind)).configuration
    text = json.dumps(sample(kind), ensure_ascii=False, indent=2).replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        reading = read(text.encode(encoding))
        assert reading.configuration == clean, encoding
        assert ("file" in warned(reading)) == (encoding == "cp1252")
    for name, change in SAVED_AS.items():
        assert read(retyped(sample(kind), change)).configuration == clean, name


def test_every_problem_is_named_by_its_place_in_the_file():
    content = sample("wrapper_config")
    content["users"] += [{"username": "ANNA", "password": "abc"}, 7]
    content["acl_users"][0]["ip_address"] = "next door"
    content["gateways"][0]["port"] = "fifty"
    content["gateways"][1]["enabled"] = "perhaps"
    content["routes"]["default_gateway"] = "nowhere"
    content["routes"]["inbound"][2]["destination"] = "nobody"
    content["routes"]["user_routes"] *= 2
    content["settings"]["external_sip_port"] = 5062
    content["security"]["blacklist"] = [{"ip": "192.0.2.1|192.0.2.2"}, {"ip": "300.1.1.1"}]
    content["security"]["auto_blacklist"]["max_attempts"] = 0
    found = errors(content)
    assert found.keys() == {
        "users[2].username",
        "users[2].password",
        "users[3]",
        "acl_users[0].ip_address",
        "gateways[0].port",
        "gateways[1].enabled",
        "routes.default_gateway",
        "routes.inbound[2].destination",
        "routes.user_routes[1].username",
        "settings.external_sip_port",
        "security.blacklist[1].ip",
        "security.auto_blacklist.max_attempts",
    }
    assert found["routes.user_routes[1].username"] == [
        "routes the same user as routes.user_routes[0].username"
    ]


def test_a_misspelt_or_repeated_field_refuses_our_own_format():
    text = json.dumps(sample("sipwrapper") | {"gatways": [], "licenses": []})
    text = text.replace('"port": 5070', '"port": 5070, "port": 5071, "pasword": "x"')
    assert errors(text.encode()) == {
        "gatways": ["is not a known field"],
        "gateways[0].port": ["is given more than once"],
        "gateways[0].pasword": ["is not a known field"],
    }


def test_a_file_without_users_and_gateways_does_not_empty_the_pbx():
    assert errors({"format": "sipwrapper", "version": 1}).keys() == {"users", "gateways"}


def test_address_lists_stay_unless_the_file_has_them():
    present = read(sample("console")).configuration
    found = read({"users": [], "gateways": [], "routes": {}}, present).configuration
    assert (found.blacklist, found.whitelist_enabled) == (present.blacklist, True)
    assert (found.users, found.inbound_routes, found.defaults) == ((), (), RouteDefaults())


def test_a_file_without_passwords_keeps_those_of_the_same_accounts():
    present = read(sample("wrapper_config")).configuration
    content = exported(present, passwords=False)
    assert read(content, present).configuration == present
    content["gateways"][0]["host"] = "elsewhere.example.com"
    content["users"].append({"username": "new", "enabled": True})
    found = read(content, present).configuration
    assert found.gateways[0].password == ""
    assert found.users[2] == SipUser("new", enabled=False)


def test_the_consoles_placeholder_password_arrives_disabled():
    content = exported(Configuration(users=(SipUser("anna", "temp1234"),)))
    assert not read(content).configuration.users[0].enabled


def test_three_stars_are_a_real_password_in_our_own_format():
    configuration = Configuration(gateways=(Gateway("main", "192.0.2.9", password="***"),))
    present = replace(configuration, gateways=(Gateway("main", "192.0.2.9", password="old"),))
    assert read(exported(configuration), present).configuration == configuration


@pytest.mark.parametrize(
    ("pattern", "count", "prefix"),
    [("^0049", 2, "00"), (r"^\+49(\d+)$", "3", "+49"), (".*", 0, ""), ("^00?", 2, None)],
)
def test_the_consoles_count_of_digits_to_strip_becomes_a_prefix(pattern, count, prefix):
    content = sample("console")
    content["routes"]["outbound"] = [{"pattern": pattern, "gateway": "main", "strip": count}]
    if prefix is None:
        assert errors(content).keys() == {"routes.outbound[0].strip"}
    else:
        assert read(content).configuration.pattern_routes[0].strip == prefix


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        (b" \n", "unreadable_file", "is empty"),
        (b'{"users": [\n{"password": "secret",]}', "unreadable_file", "line 2, column 2"),
        (b"[]", "unreadable_file", "one JSON object"),
        (b"[" * 500_000, "unreadable_file", "nested deeper than 20"),
        (b'{"a":' * 21 + b"1" + b"}" * 21, "unreadable_file", "nested deeper than 20"),
        (b"[" + b"0," * document.MOST_VALUES + b"0]", "too_large", "values"),
        (b'{"name": "left-pad"}', "unknown_format", "not a configuration export"),
        (b'{"format": "sipwrapper", "version": 2}', "unknown_format", "upgrade the pbx"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_what_is_no_configuration_file_is_refused_whole(data, code, cause):
    with pytest.raises(Problem, match=cause) as refusal:
        read(data)
    assert refusal.value.code == code
    assert "secret" not in refusal.value.detail


def test_too_many_entries_are_refused_before_they_are_read():
    with pytest.raises(TooLarge, match="entries"):
        read({"users": [{}] * (nodes.MOST_ENTRIES + 1), "gateways": [], "routes": {}})


def test_a_flood_of_problems_is_counted_but_not_all_listed():
    with pytest.raises(FileRefused) as refusal:
        read({"users": [1] * 1500, "gateways": [], "routes": {}})
    assert (len(refusal.value.extra["errors"]), refusal.value.extra["problems"]) == (1000, 1500)
