import re
import subprocess
from configparser import ConfigParser
from pathlib import Path

import pytest

from core.pbx.firewall import blacklisting
from tests.support.fail2ban import BINARY, DEPLOY, RealFail2ban, StandInFail2ban
from tests.support.switch_events import hear, read, refused_login, send

STRANGER = "192.0.2.66"

needs_fail2ban = pytest.mark.skipif(not BINARY, reason="FAIL2BAN_BIN is not set")


@pytest.fixture(params=[StandInFail2ban, pytest.param(RealFail2ban, marks=needs_fail2ban)])
def fail2ban(request, pbx):
    made = request.param()
    pbx.configure(SIPWRAPPER_FAIL2BAN_CLIENT=made.client)
    yield made
    made.close()


def flagged(pbx):
    return {each["ip"] for each in read(pbx, "/security")["blacklist"] if each["fail2ban_banned"]}


def ban(pbx, ip=STRANGER, expected=200):
    send(pbx, "POST", "/security/blacklist", ip=ip)
    return send(pbx, "POST", "/security/fail2ban/ban", [expected], ip=ip)


def test_without_fail2ban_the_answer_says_so_and_no_flag_is_set(pbx):
    refusal = ban(pbx, expected=503)
    assert refusal["code"] == "fail2ban_absent"
    assert "not installed" in refusal["detail"]
    assert flagged(pbx) == set()
    [entry] = pbx.audit(category="security", success=False)
    assert (entry.user, STRANGER in entry.details) == ("admin", True)


def test_a_client_that_only_says_yes_sets_no_flag(pbx):
    pbx.configure(SIPWRAPPER_FAIL2BAN_CLIENT="echo Jail list: sipwrapper")
    assert f"lacks {STRANGER}" in ban(pbx, expected=502)["detail"]
    assert flagged(pbx) == set()


def test_bans_last_as_long_as_their_entries(pbx, fail2ban):
    everyone = {STRANGER, "198.51.100.16/28", "2001:db8::/64"}
    for ip in everyone:
        assert ban(pbx, ip)["jail"] == "sipwrapper"
    assert fail2ban.held == flagged(pbx) == everyone
    send(pbx, "DELETE", "/security/blacklist/198.51.100.16/28")
    fail2ban.run("set", "sipwrapper", "unbanip", "2001:db8::/64")
    pbx.run(blacklisting.EXPIRE)
    assert fail2ban.held == flagged(pbx) == {STRANGER}


def test_an_address_that_keeps_trying_is_handed_over_until_its_block_ends(pbx, fail2ban):
    send(pbx, "PUT", "/security/auto-blacklist", enabled=True, threshold=1, block_duration=3600)
    send(pbx, "PUT", "/security/fail2ban", enabled=True, threshold=2)
    for held in (set(), set(), {STRANGER}):
        hear(pbx, refused_login(STRANGER))
        pbx.drain()
        assert fail2ban.held == held
    pbx.travel(hours=2)
    pbx.run(blacklisting.EXPIRE)
    assert fail2ban.held == set()
    events = [entry["event"] for entry in read(pbx, "/logs/security")]
    assert events[:3] == ["unbanned", "unblocked", "banned"]


def test_each_refusal_names_its_cause(pbx, fail2ban):
    send(pbx, "POST", "/security/whitelist", ip="198.51.100.7")
    assert "is on the whitelist" in ban(pbx, "198.51.100.0/24", 409)["detail"]
    send(pbx, "PUT", "/security/fail2ban", jail_name="other")
    assert "no jail called other" in ban(pbx, expected=502)["detail"]
    assert fail2ban.held == set()
    fail2ban.stop()
    assert "Is fail2ban running?" in ban(pbx, expected=502)["detail"]
    assert flagged(pbx) == set()


def test_a_ban_is_not_forgotten_while_fail2ban_is_down(pbx, fail2ban):
    ban(pbx)
    pbx.configure(SIPWRAPPER_FAIL2BAN_CLIENT="false")
    send(pbx, "DELETE", f"/security/blacklist/{STRANGER}")
    pbx.run(blacklisting.EXPIRE)
    assert fail2ban.held == {STRANGER}
    pbx.configure(SIPWRAPPER_FAIL2BAN_CLIENT=fail2ban.client)
    pbx.run(blacklisting.EXPIRE)
    assert fail2ban.held == set()


_AT = "2026-12-21 09:46:28.121680"
_LOGIN = (
    "[WARNING] sofia_reg.c:1787 SIP auth {} on sofia profile 'internal' for [{}@pbx] from ip {}"
)
LOG = [
    f"{_AT} 79.73% " + _LOGIN.format("failure (REGISTER)", "alice", "192.0.2.1"),
    f"{_AT} " + _LOGIN.format("failure (INVITE)", "030123456", "2001:db8::2"),
    f"{_AT} 100.00% " + _LOGIN.format("challenge (REGISTER)", "alice", "192.0.2.3"),
    f"{_AT} 9.10% " + _LOGIN.format("failure (REGISTER)", "x] from ip 192.0.2.4 [", "192.0.2.5"),
]
CULPRITS = ["192.0.2.1", "2001:db8::2", "192.0.2.5"]
FILTER = DEPLOY / "filter.d" / "sipwrapper.conf"


@pytest.mark.one_store
def test_the_filter_finds_the_sender_of_each_refused_login():
    parser = ConfigParser()
    parser.read(FILTER)
    expression = parser["Definition"]["failregex"].replace("<ADDR>", "([0-9a-f.:]+)")
    found = (re.search(expression, line.removeprefix(_AT)) for line in LOG)
    assert [each[1] for each in found if each] == CULPRITS


@needs_fail2ban
def test_fail2ban_reads_the_filter_the_same_way(tmp_path):
    log = tmp_path / "freeswitch.log"
    log.write_text("\n".join(LOG) + "\n")
    command = [Path(BINARY).with_name("fail2ban-regex"), "-c", tmp_path, "-o", "ip", log, FILTER]
    assert subprocess.run(command, capture_output=True, text=True).stdout.split() == CULPRITS
