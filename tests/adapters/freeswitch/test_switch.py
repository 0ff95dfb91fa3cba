"""The client against replies recorded from a real switch, and against broken peers."""

import json
import socket
from pathlib import Path

import pytest

from adapters.freeswitch import (
    CommandFailed,
    EslAddress,
    EventStream,
    Switch,
    SwitchUnreachable,
    TooYoungToRestart,
    UnsafeArgument,
)
from tests.support.stand_in_switch import StandInSwitch, frame

RECORDED = json.loads(Path(__file__).with_name("recorded_replies.json").read_text())
DOCUMENT = """<document><section name="configuration"><configuration name="sofia.conf"><profiles>
<profile name="internal"><settings><param name="sip-port" value="5060"/></settings></profile>
<profile name="external"><settings><param name="sip-port" value="5080"/></settings></profile>
</profiles></configuration></section></document>"""


def recorded(situation):
    [found] = [each for name, each in RECORDED.items() if name.startswith(situation)]
    return found["reply"].encode()


@pytest.fixture
def peer(tmp_path):
    (tmp_path / "freeswitch.xml").write_text(DOCUMENT)
    with StandInSwitch(tmp_path) as stand_in:
        yield stand_in.boot()


@pytest.fixture
def client(peer):
    with Switch(peer.address, timeout=60) as connected:
        yield connected


@pytest.mark.parametrize(
    "situation",
    [
        "reloadxml, good XML",
        "reloadacl, good XML",
        "rescan, good XML",
        "rescan, unknown profile",
        "restart",
        "start, profile already running",
        "start, profile not in the XML",
        "killgw, unknown gateway",
        "flush, unknown user",
        "unknown gateway",
        "no calls",
        "xml_locate, not found",
        "registrations of an unknown profile",
    ],
)
def test_the_stand_in_answers_as_the_real_switch_did(peer, situation):
    command = RECORDED[situation]["send"].removeprefix("api ").strip()
    assert frame("api/response", peer.answer(command)).decode() == RECORDED[situation]["reply"]


@pytest.mark.parametrize(
    ("situation", "command"),
    [
        ("reloadxml, unclosed tag", lambda switch: switch.reload_xml()),
        ("reloadxml, root file missing", lambda switch: switch.reload_xml()),
        ("reloadacl, malformed", lambda switch: switch.reload_acl()),
        ("rescan, malformed", lambda switch: switch.rescan("external")),
        ("rescan, unknown profile", lambda switch: switch.rescan("nope")),
        ("start, profile not in the XML", lambda switch: switch.start("nope")),
        ("restart of a profile that is down", lambda switch: switch.restart("external")),
    ],
)
def test_a_failure_is_seen_even_behind_an_ok(peer, client, situation, command):
    peer.script("", recorded(situation))
    with pytest.raises(CommandFailed):
        command(client)


def test_a_refused_restart_is_told_apart(peer, client):
    peer.script("restart", recorded("restart within 10 s"))
    with pytest.raises(TooYoungToRestart):
        client.restart("external")
    client.restart("external")
    assert client.changes == ["sofia profile external restart"]


def test_status_replies_are_read(peer, client):
    for situation in ("profile details", "profile registrations", "one bridged call"):
        peer.script("", recorded(situation))
    assert client.profile("internal").port == 5060
    [phone] = client.registrations("internal")
    assert (phone.user, phone.domain, phone.port) == ("alice", "pbx.test", 5071)
    assert (phone.user_agent, phone.transport, phone.expires_in) == ("sipp", "udp", 659)
    [call] = client.calls()
    assert (call.caller_number, call.destination) == ("alice", "+4930123456")
    assert (call.profile, call.other_profile) == ("internal", "external")
    assert client.calls() == []
    assert client.profile("nope") is None


def test_a_gateway_that_was_just_replaced_is_listed_once(peer, client):
    peer.script("", recorded("list right after killgw"))
    assert [(each.name, each.realm) for each in client.gateways()] == [("prov", "127.0.0.1:5092")]


def test_a_bare_ampersand_does_not_hide_a_gateway(peer, client):
    peer.script("", recorded("gateway whose username has an ampersand"))
    assert client.gateway("amp").username == "a&b"


def test_length_counts_bytes_and_latin_1_is_replaced(peer, client):
    peer.script("", frame("api/response", "Müller €"))
    peer.script("", frame("api/response", b"M\xfcller"))
    assert client.channel_variable("1", "name") == "Müller €"
    assert client.channel_variable("1", "name") == "M\ufffdller"


@pytest.mark.parametrize("name", ["a\n\napi echo", "a\rb", "a\0b", "a b", "a'b", "", "_ALL_"])
def test_text_that_is_not_one_argument_is_never_sent(peer, client, name):
    with pytest.raises(UnsafeArgument):
        client.kill_gateway("external", name)
    assert client.is_ready()
    assert peer.commands == ["fsctl ready_check"]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (StandInSwitch.CLOSE, "closed the connection"),
        (b"<html>\n\n", "does not speak"),
        (b"x" * 70_000, "does not speak"),
        (b"Content-Type: api/response\nContent-Length: -1\n\n", "does not speak"),
        (b"Content-Type: api/response\nContent-Length: 99999999999\n\n", "over the limit"),
        (b"Content-Type: command/reply\n\n", "was due"),
    ],
    ids=["closed", "html", "endless", "negative", "huge", "other"],
)
def test_rubbish_ends_the_connection(peer, client, reply, cause):
    peer.script("", reply)
    with pytest.raises(SwitchUnreachable, match=cause):
        client.version()
    with pytest.raises(SwitchUnreachable):
        client.version()


def test_a_silent_peer_meets_the_deadline(peer):
    peer.greeting = b"Content-Type: auth/req"
    with pytest.raises(SwitchUnreachable, match="did not answer"):
        Switch(peer.address, timeout=0.2)


def test_each_refusal_to_connect_names_its_cause(peer):
    with pytest.raises(SwitchUnreachable, match="refused the Event Socket password"):
        Switch(EslAddress("127.0.0.1", peer.port, "wrong"), timeout=60)
    peer.greeting = recorded("connect from an address outside")
    with pytest.raises(SwitchUnreachable, match="from this address"):
        Switch(peer.address, timeout=60)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(SwitchUnreachable, match="Cannot connect"):
            Switch(EslAddress("127.0.0.1", not_listening.getsockname()[1], "x"))


def test_events_arrive_until_the_switch_goes(peer):
    with EventStream(peer.address, ["sofia::register", "CHANNEL_ANSWER"], timeout=60) as events:
        assert events.read(0.01) is None
        peer.emit({"Event-Name": "HEARTBEAT"})
        peer.emit(b"{not json")
        peer.emit({"Event-Name": "CUSTOM", "Event-Subclass": "sofia::register", "to": ["a", "b"]})
        assert events.read(60)["to"] == "a,b"
        peer.shut_down()
        with pytest.raises(SwitchUnreachable):
            events.read(60)


def test_an_event_stream_notices_a_dead_peer(peer):
    peer.script("ready_check", StandInSwitch.HANG)
    with EventStream(peer.address, ["CHANNEL_ANSWER"], timeout=60, probe_after=0) as events:
        events._connection.timeout = 0.05
        with pytest.raises(SwitchUnreachable, match="silent"):
            while True:
                events.read(0.02)


def test_an_address_is_read_from_its_url():
    assert EslAddress.parse("esl://:p%40ss@[::1]") == EslAddress("::1", 8021, "p@ss")


@pytest.mark.parametrize(
    "url", ["http://:hush@h", "esl://h:1", "esl://:hush@h:x", "esl://:hush%0A@h", "esl://:hush/x@h"]
)
def test_a_bad_url_is_refused_without_quoting_it(url):
    with pytest.raises(ValueError, match="password") as refusal:
        EslAddress.parse(url)
    assert "hush" not in str(refusal.value)
