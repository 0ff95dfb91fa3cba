import re

import pytest

from core.pbx.telephony import patterns, rules

pytestmark = pytest.mark.one_store


@pytest.mark.parametrize(
    ("rule", "given", "stored"),
    [
        (rules.did, "+49 (0)30 / 12-34", "+49301234"),
        (rules.network, " 192.0.2.17/28", "192.0.2.16/28"),
        (rules.network, "::ffff:192.0.2.1", "192.0.2.1"),
        (rules.host, "[2001:DB8::1]", "2001:db8::1"),
        (rules.codecs, "opus, pcma,PCMA,", "OPUS,PCMA"),
        (rules.country_code, "+49", "49"),
        (rules.public_address, "auto-nat", ""),
        (rules.user_password, " ${x}: ", " ${x}: "),
    ],
)
def test_values_get_their_stored_form(rule, given, stored):
    assert rule(given) == stored


@pytest.mark.parametrize(
    ("rule", "given", "cause"),
    [
        (rules.username, "!any", "'!'"),
        (rules.username, "..", "dots"),
        (rules.gateway_name, "my trunk", "' '"),
        (rules.gateway_name, "büro", "'ü'"),
        (rules.gateway_name, "_ALL_", "every gateway"),
        (rules.gateway_password, "a:b", "':'"),
        (rules.gateway_password, "ü" * 101, "200 bytes"),
        (rules.auth_username, "a:b", "':'"),
        (rules.sip_user, "a&b", "'&'"),
        (rules.user_password, "abc", "at least 4"),
        (rules.user_password, "ab\tcd", "U+0009"),
        (rules.extension, "١٢", "only digits"),
        (rules.caller_id, 'Müller, "A"', "'\"'"),
        (rules.caller_id, "${x}", "'$'"),
        (rules.host, "example.test:5060", "port"),
        (rules.host, "192.0.2.300", "host name"),
        (rules.public_address, "stun:stun.example.test", "host name"),
        (rules.network, "0.0.0.0", "no host's address"),
        (rules.network, "fe80::1%eth0", "not an IP address"),
        (rules.peer_networks, ["0.0.0.0/0"], "whole internet"),
        (rules.codecs, "PCMA,MP3", "'MP3'"),
        (rules.pattern, "", "empty"),
        (rules.pattern, "1|", "empty"),
        (rules.pattern, "_49", "'_'"),
        (rules.pattern, "/49/", "'/'"),
        (rules.pattern, "^(49", "not a regular expression"),
        (rules.pattern, "^[9-0]", "not a regular expression"),
        (rules.pattern, "1${2}", "must follow"),
        (rules.pattern, r"^(\d+)+$", "a group takes only"),
        (rules.pattern, ".*.*.*.*.*1", "too many"),
    ],
)
def test_a_refusal_names_its_cause(rule, given, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        rule(given)


@pytest.mark.parametrize(
    ("pattern", "fits", "misses"),
    [
        ("+49", "+4930", "4930"),
        ("0800*", "08001", "0801"),
        ("^+49", "+4930", "+4430"),
        (r"^\+49(.*)$", "+4930", "0+4930"),
        ("^1$|^2$", "2", "19"),
        (r"^(\+|00)[1-3]\d{2,4}$", "00123", "00123\n"),
    ],
)
def test_a_pattern_fits_from_the_first_digit(pattern, fits, misses):
    assert re.fullmatch(patterns.expression(pattern), fits)
    assert not re.fullmatch(patterns.expression(pattern), misses)
