"""What the switch would accept in silence, and get wrong."""

import hashlib
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from adapters.freeswitch import EslAddress
from core.pbx.render import Site, names, render
from core.pbx.telephony.snapshot import Configuration, Gateway, SipUser, SwitchSettings
from tests.support.sample_office import OFFICE

pytestmark = pytest.mark.one_store

SITE = Site("192.0.2.1", EslAddress("127.0.0.1", 8022, "$${pass}"), rtp_ports=(20000, 20100))


def params(configuration, path, site=SITE):
    tree = ElementTree.fromstring(render(configuration, site, 7))
    return {each.get("name"): each.get("value") for each in tree.iterfind(f".//{path}/param")}


def profile(configuration, name):
    return params(configuration, f"profile[@name='{name}']/settings")


def test_an_empty_configuration_is_a_whole_document_that_names_its_generation():
    text = render(Configuration(), SITE, 7)
    assert text.splitlines()[0] == '<?xml version="1.0"?>'
    tree = ElementTree.fromstring(text)
    assert tree.find(f".//context[@name='{names.GENERATION_CONTEXT}']/extension").get("name") == "7"
    assert "stun" not in text.lower()


def test_the_event_socket_has_the_sites_password_or_is_not_loaded():
    socket = params(OFFICE, "configuration[@name='event_socket.conf']/settings")
    assert (socket["listen-port"], socket["password"]) == ("8022", "$${pass}")
    assert "event_socket." not in render(OFFICE, Site(), 1)
    assert "mod_event_socket" not in render(OFFICE, Site(), 1)


def test_no_list_that_allows_by_default_stands_in_for_a_password():
    tree = ElementTree.fromstring(render(OFFICE, SITE, 1))
    internal = profile(OFFICE, names.INTERNAL_PROFILE)
    assert "apply-register-acl" not in internal
    assert (internal["auth-calls"], internal["context"]) == ("true", names.CLOSED_CONTEXT)
    assert tree.find(f".//list[@name='{internal['apply-inbound-acl']}']").get("default") == "deny"
    assert params(OFFICE, "domain/params")["allow-empty-password"] == "false"
    assert all("/" in node.get("cidr") for node in tree.iterfind(".//node[@cidr]"))


def test_a_users_password_is_written_only_as_a_hash():
    assert "alice-secret" not in render(OFFICE, SITE, 1)
    expected = hashlib.md5(b"alice:sipwrapper.local:alice-secret").hexdigest()
    assert params(OFFICE, "user[@id='alice']/params") == {"a1-hash": expected}


@pytest.mark.parametrize("password", ["", "temp1234"])
def test_a_user_without_a_real_password_is_left_out(password):
    assert "zoe" not in render(Configuration(users=(SipUser("zoe", password, "1"),)), SITE, 1)


def test_media_settings_are_where_the_switch_reads_them():
    settings = SwitchSettings(external_sip_ip="pbx.example.test", codec_prefs="opus, pcma")
    for name in names.PROFILES:
        found = profile(Configuration(settings=settings), name)
        assert found["rtp-timer-name"] == "soft"
        assert found["inbound-codec-prefs"] == found["outbound-codec-prefs"] == "OPUS,PCMA"
        assert found["ext-sip-ip"] == found["ext-rtp-ip"] == "host:pbx.example.test"
    assert params(OFFICE, "configuration[@name='switch.conf']/*")["rtp-end-port"] == "20100"
    emptied = Configuration(settings=SwitchSettings(codec_prefs=""))
    assert profile(emptied, names.INTERNAL_PROFILE)["inbound-codec-prefs"] == "PCMA,PCMU"


@pytest.mark.parametrize(
    ("gateway", "proxy"),
    [
        (Gateway("g", "sip.example.test"), "sip.example.test"),
        (Gateway("g", "sip.example.test", 5064), "sip.example.test:5064"),
        (Gateway("g", "2001:db8::1"), "[2001:db8::1]:5060"),
    ],
)
def test_a_gateway_without_credentials_does_not_register(gateway, proxy):
    found = params(Configuration(gateways=(gateway,)), "gateway")
    assert (found["proxy"], found["register"]) == (proxy, "false")


def test_descriptions_never_reach_the_switch():
    described = tuple(replace(each, description="${x}") for each in OFFICE.gateways)
    assert render(replace(OFFICE, gateways=described), SITE, 1) == render(OFFICE, SITE, 1)
