"""Any text in any field is refused by name, or renders to XML in which it stays text."""

import re
from dataclasses import fields, is_dataclass, replace
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from adapters.freeswitch import EslAddress
from core.errors import Invalid
from core.pbx.render import Site, markup, render
from core.pbx.telephony import snapshot

pytestmark = pytest.mark.one_store

SITE = Site("192.0.2.1", EslAddress("127.0.0.1", 8021, "secret"))
SMALL = snapshot.Configuration(
    extensions=(snapshot.Extension("101"),),
    users=(snapshot.SipUser("alice", "secret", "101"),),
    acl_users=(snapshot.AclUser("agent", ("192.0.2.7",), "200"),),
    gateways=(snapshot.Gateway("main", "sip.example.test", username="u", password="p"),),
    inbound_routes=(snapshot.InboundRoute("main", "101"),),
    user_routes=(snapshot.UserRoute("alice", "main"),),
    pattern_routes=(snapshot.PatternRoute("0", "main", "0", "+49"),),
    defaults=snapshot.RouteDefaults("main", "101"),
    blacklist=(snapshot.ListedAddress("198.51.100.1"),),
    whitelist=(snapshot.ListedAddress("203.0.113.1"),),
    whitelist_enabled=True,
)
TRAPS = [
    *("${evil}", "$${evil}", "${evil(x)}", "$1", "$", "\\", "{", "}", "[", "]", ",", "|", ":_:"),
    *('<X-PRE-PROCESS cmd="exec" data="evil"/>', "X-PRE-PROCESS", "x-pre-process", "<?", "<!--#"),
    *("</include>", "]]>", "&", "&amp;", '"', "'", "\t", "\n", "\0", "\ud800", "\uffff", "ü", "😀"),
    *("1", "49", "+", "*", "#", ".", "(", ")", "^", "?", "a", " ", "  ", "@", "/", "%", "::1%"),
]
TEXTS = st.text(max_size=12) | st.lists(st.sampled_from(TRAPS), max_size=4).map("".join)
OWN_EXPANSION = re.compile(
    r"\$\{(sipwrapper_\w+|sip_(req_user|req_params|to_user|gateway)|network_addr|dialed_user"
    r"|uuid\}|uuid_getvar\(|acl\(|regex\(|url_encode\(|host_lookup\([\w.-]+\)|sofia_contact\(internal/[\w.@-]+\))"
)
LEG = r"user/[\w.-]+@[\w.-]+|sofia/gateway/[\w.-]+/\+?[0-9]+"
DIAL_OUT = "sofia/gateway/${sipwrapper_gateway}/${sipwrapper_sent}"


def text_places():
    for part, value in vars(SMALL).items():
        item = value[0] if isinstance(value, tuple) else value
        for field in fields(item) if is_dataclass(item) else ():
            if isinstance(getattr(item, field.name), str | tuple):
                yield f"{part}{'[0]' if isinstance(value, tuple) else ''}.{field.name}"


def with_text(place, text):
    part, listed, name = re.fullmatch(r"(\w+)(\[0\])?\.(\w+)", place).groups()
    item = getattr(SMALL, part)[0] if listed else getattr(SMALL, part)
    item = replace(item, **{name: (text,) if isinstance(getattr(item, name), tuple) else text})
    return replace(SMALL, **{part: (item,) if listed else item})


def assert_inert(document):
    body = document.partition("\n")[2]
    assert body.isascii()
    assert not re.search(r"\$|<\?|<!|<include|[\t\r]", body)
    assert re.findall(r"(?i)x-pre-process.*", body) == [
        f'X-PRE-PROCESS cmd="set" data="disable_system_{kind}_commands=true"/>'
        for kind in ("api", "app")
    ]
    for element in ElementTree.fromstring(document).iter():
        if element.get("name") != "password":
            for value in element.attrib.values():
                assert "${" not in OWN_EXPANSION.sub("", value)
        if element.get("application") == "bridge" and element.get("data") != DIAL_OUT:
            assert all(re.fullmatch(LEG, leg) for leg in element.get("data").split(","))
        if expression := element.get("expression"):
            assert expression.startswith("^")
            re.compile(expression.replace(r"\z", r"\Z"))


@pytest.mark.parametrize("place", list(text_places()))
@settings(max_examples=25)
@given(text=TEXTS)
@example(text="${evil(x)}")
@example(text="X-PRE-PROCESS")
@example(text='a"/><!--#$${b}')
@example(text="1,2")
def test_any_text_in_any_field_is_refused_by_name_or_stays_text(place, text):
    try:
        document = render(with_text(place, text), SITE, 1)
    except Invalid as refusal:
        assert list(refusal.extra["errors"]) == [place]
        return
    assert_inert(document)
    if place == "gateways[0].password" and text:
        password = ElementTree.fromstring(document).find(".//gateway/param[@name='password']")
        assert password.get("value") == text


@given(st.text(st.characters(exclude_categories=("Cc", "Cs", "Cn"))))
def test_escaped_text_is_read_back_unchanged(text):
    assert ElementTree.fromstring(markup.element("a", {"b": text})[0]).get("b") == text
