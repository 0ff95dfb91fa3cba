"""A rendered document, read strictly and split into the parts that a switch loads separately."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_network
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from core.pbx.apply.errors import BadDocument
from core.pbx.render.names import RESTART_PARAMS

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

# The switch drops a line that holds one of these, or acts on it, before it parses the rest.
_PREPROCESSED = re.compile(r"<\?|<!--#|\$\$\{|</?include>|x-pre-process|<!DOCTYPE", re.IGNORECASE)
_INTENDED = re.compile(
    r'\A<\?xml[^>\n]*\?>$|^ <X-PRE-PROCESS cmd="set" data="disable_\w+=true"/>$', re.MULTILINE
)
_RELOADABLE = ("acl.conf", "sofia.conf")


class Kind(StrEnum):
    """A sort of part. Each is taken over by another command; `core` only when the switch starts."""

    LISTS = "lists"
    ACCOUNT = "account"
    GATEWAY = "gateway"
    PROFILE = "profile"
    SOCKETS = "sockets"
    CORE = "core"


Part = tuple[Kind, str]
Parts = dict[Part, str]


@dataclass(frozen=True)
class AccessList:
    allows_others: bool
    nodes: tuple[tuple[Network, bool], ...]

    def allows(self, address: Address) -> bool:
        """The longest prefix wins, and then the first node."""
        fitting = [node for node in self.nodes if address in node[0]]
        return max(fitting, key=lambda n: n[0].prefixlen)[1] if fitting else self.allows_others


@dataclass(frozen=True)
class Gateway:
    profile: str
    proxy: str
    username: str
    registers: bool
    tls: bool


@dataclass(frozen=True)
class Profile:
    port: int
    inbound_codecs: str


@dataclass(frozen=True)
class Document:
    """`parts` has a fingerprint of each part. An account is named `user@domain`."""

    text: str = field(repr=False)
    parts: Parts = field(default_factory=dict, repr=False)
    profiles: dict[str, Profile] = field(default_factory=dict)
    gateways: dict[str, Gateway] = field(default_factory=dict)
    lists: dict[str, AccessList] = field(default_factory=dict)


# An apply reads the previous document and the new one, and each check reads the same one again.
@lru_cache(maxsize=2)
def parse(text: str) -> Document:
    """Refuse what the switch would load with `+OK` and misread. No error quotes the text."""
    if found := _PREPROCESSED.search(_INTENDED.sub("", text)):
        raise BadDocument(f"The rendered configuration holds the directive {found[0]}.")
    try:
        root = ElementTree.fromstring(text.encode())
        document = Document(text)
        _read_profiles(root, document)
        _read_directory(root, document)
        _read_lists(root, document)
    except ElementTree.ParseError as error:
        raise BadDocument(f"The rendered configuration is not well-formed: {error}.") from None
    except (KeyError, ValueError):
        raise BadDocument("The rendered configuration lacks a name, port or network.") from None
    for each in root.iterfind("section[@name='configuration']/configuration"):
        if (name := each.get("name", "")) not in _RELOADABLE:
            document.parts[Kind.CORE, name] = _fingerprint(list(_flat(each)))
    if not document.profiles:
        raise BadDocument("The rendered configuration has no SIP profile.")
    return document


def _read_profiles(root: Element, document: Document) -> None:
    for profile in root.iterfind("section/configuration[@name='sofia.conf']/profiles/profile"):
        name, settings = profile.attrib["name"], _params(profile, "settings/param")
        values = dict(settings)
        listening = [pair for pair in settings if pair[0] in RESTART_PARAMS]
        document.parts[Kind.SOCKETS, name] = _fingerprint(listening)
        document.parts[Kind.PROFILE, name] = _fingerprint(
            [pair for pair in settings if pair not in listening]
        )
        document.profiles[name] = Profile(
            int(values["sip-port"]), values.get("inbound-codec-prefs", "")
        )
        for gateway in profile.iterfind("gateways/gateway"):
            values = dict(_params(gateway, "param"))
            _add(document, (Kind.GATEWAY, gateway.attrib["name"]), list(_flat(gateway)))
            document.gateways[gateway.attrib["name"]] = Gateway(
                name,
                values.get("proxy", ""),
                values.get("username", ""),
                values.get("register") != "false",
                values.get("register-transport") == "tls",
            )


def _read_directory(root: Element, document: Document) -> None:
    for domain in root.iterfind("section[@name='directory']/domain"):
        for user in domain.iter("user"):
            login = [p for p in _params(user, "params/param") if p[0] in ("password", "a1-hash")]
            _add(document, (Kind.ACCOUNT, f"{user.attrib['id']}@{domain.attrib['name']}"), login)


def _read_lists(root: Element, document: Document) -> None:
    for each in root.iterfind("section/configuration[@name='acl.conf']/network-lists/list"):
        nodes = [
            (ip_network(cidr, strict=False), node.get("type") == "allow")
            for node in each.iterfind("node")
            for holder in _holders(root, node)
            for cidr in filter(None, holder.get("cidr", "").split(","))
        ]
        # A list also remembers whose address each is.
        owners = [
            (holder.get("id"), holder.get("cidr"), node.get("domain"))
            for node in each.iterfind("node[@domain]")
            for holder in _holders(root, node)
            if holder.get("cidr")
        ]
        name = each.attrib["name"]
        document.lists[name] = AccessList(each.get("default") != "deny", tuple(nodes))
        document.parts[Kind.LISTS, name] = _fingerprint([list(_flat(each)), owners])


def _holders(root: Element, node: Element) -> list[Element]:
    """A node names a network, or else stands for those of a domain's users."""
    if "domain" not in node.attrib:
        return [node]
    domains = root.iterfind("section[@name='directory']/domain")
    return [u for d in domains if d.get("name") == node.get("domain") for u in d.iter("user")]


def _add(document: Document, part: Part, content: object) -> None:
    if part in document.parts:
        raise BadDocument(f"The rendered configuration has the {part[0]} {part[1]} twice.")
    document.parts[part] = _fingerprint(content)


def _params(element: Element, path: str) -> list[tuple[str, str]]:
    return [(each.attrib["name"], each.attrib["value"]) for each in element.iterfind(path)]


def _flat(element: Element) -> Iterator[object]:
    return ((each.tag, sorted(each.attrib.items())) for each in element.iter())


def _fingerprint(content: object) -> str:
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:16]
