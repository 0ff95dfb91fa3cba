"""A small office with every kind of user, gateway and route, on loopback addresses."""

from core.pbx.telephony.snapshot import (
    AclUser,
    Configuration,
    Extension,
    Gateway,
    InboundRoute,
    ListedAddress,
    PatternRoute,
    RouteDefaults,
    SipUser,
    UserRoute,
)

ODD_PASSWORD = 'a$${x}b&"<ü ${y} X-PRE-PROCESS <!--# &amp; \\ <?😀'

OFFICE = Configuration(
    extensions=(Extension("101"), Extension("102"), Extension("104", enabled=False)),
    users=(
        SipUser("alice", "alice-secret", "101", caller_id="030 / 555-101"),
        SipUser("bob", "bob-secret", "102", caller_id="Müller, O'Bob & Co"),
        SipUser("carol", ODD_PASSWORD, "112"),
        SipUser("dave", "dave-secret", "104"),
        SipUser("erin", "erin-secret", "105", enabled=False),
    ),
    acl_users=(AclUser("agent", ("127.0.1.0/24", "127.0.0.20", "127.0.0.21", "127.0.6.1"), "200"),),
    gateways=(
        Gateway(
            "main",
            "127.0.0.30",
            username="4711",
            password=ODD_PASSWORD,
            auth_username="login@example.test",
            from_user="+4930555000",
            from_domain="voice.example.test",
        ),
        Gateway("trunk", "127.0.0.31", inbound_ips=("127.0.2.0/24",)),
        Gateway("second", "127.0.0.31", port=5062),
        Gateway("cheap", "127.0.0.32", username="u", password="cheap-secret", register=False),
        Gateway("retired", "127.0.0.33", enabled=False),
    ),
    inbound_routes=(
        InboundRoute("main", "101"),
        InboundRoute("main", "102"),
        InboundRoute("main", "200", did="030555200"),
        InboundRoute("trunk", "102", did="+4930555102"),
        InboundRoute("trunk", did="+4930555900", to_gateway="cheap"),
        InboundRoute("trunk", "104", did="+4930555104"),
        InboundRoute("second", "200", did="+4940777"),
        InboundRoute("", "112", did="004930555112"),
        InboundRoute("retired", "101"),
    ),
    user_routes=(UserRoute("alice", "main"), UserRoute("carol", "retired")),
    pattern_routes=(
        PatternRoute("^+44", "cheap", strip="+", prepend="000"),
        PatternRoute("0800", "cheap"),
        PatternRoute(r"^9\d{3}$|^11", "cheap", strip="9", prepend="77"),
        PatternRoute("+49", "cheap", enabled=False),
    ),
    defaults=RouteDefaults(gateway="trunk", extension="101", caller_id="+4930555000"),
    blacklist=(ListedAddress("127.0.6.0/24"), ListedAddress("127.0.1.66")),
)
