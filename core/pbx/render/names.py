"""The names by which the switch knows what is rendered."""

from enum import StrEnum

# A gateway and a user have the same name in the switch as in the store.
INTERNAL_PROFILE = "internal"  # phones and IP users
EXTERNAL_PROFILE = "external"  # every gateway
PROFILES = (INTERNAL_PROFILE, EXTERNAL_PROFILE)

# A profile takes these up only when it restarts; a rescan does for the rest.
RESTART_PARAMS = frozenset(
    {"sip-ip", "sip-port", "ext-sip-ip", "rtp-ip", "ext-rtp-ip", "user-agent-string"}
    | {"tls", "tls-sip-port", "tls-cert-dir"}
)

USERS_CONTEXT = "users"
INBOUND_CONTEXT = "inbound"
TRANSFER_CONTEXT = "transfer"
CLOSED_CONTEXT = "closed"
# No call enters it. Its one <extension> is named after the generation.
GENERATION_CONTEXT = "generation"

PHONES_ACL = "phones"  # who may try a password: the blacklist and the whitelist
IP_USERS_ACL = "ip_users"  # who needs none
PROVIDERS_ACL = "providers"  # who may reach the external profile: all but the blacklist
EVENT_SOCKET_ACL = "event_socket"


def gateway_acl(gateway: str) -> str:
    """The addresses that a gateway's calls come from."""
    return f"gateway_{gateway}"


class Variable(StrEnum):
    """Variables of the calling leg (`Call-Direction: inbound`); events prefix `variable_`.

    A leg to a user has that user's `USER` and `EXTENSION` too, but never a `DIRECTION`.
    """

    DIRECTION = "sipwrapper_direction"  # a `Direction`; unset for a stranger's call
    USER = "sipwrapper_user"  # the authenticated caller
    EXTENSION = "sipwrapper_extension"  # that user's extension
    GATEWAY = "sipwrapper_gateway"  # the gateway that the call came from or left by
    NUMBER = "sipwrapper_number"  # the dialled number, normalised
    CALLEE = "sipwrapper_callee"  # the extensions that ring, joined by commas
    ROUTE = "sipwrapper_route"  # the deciding route, such as `user_route`
    REFUSAL = "sipwrapper_refusal"  # a `Refusal`, if the dialplan turned the call down

    USER_GATEWAY = "sipwrapper_user_gateway"
    CALLER_NUMBER = "sipwrapper_caller_number"
    CALLER_NAME = "sipwrapper_caller_name"
    LOCAL_FORM = "sipwrapper_local_form"
    SENT = "sipwrapper_sent"


class Direction(StrEnum):
    INBOUND = "inbound"
    OUTBOUND = "outbound"
    INTERNAL = "internal"


class Refusal(StrEnum):
    UNKNOWN_SOURCE = "unknown_source"  # neither a user nor a gateway: one for the security log
    BAD_NUMBER = "bad_number"
    NO_ROUTE = "no_route"
    EXTENSION_OFF = "extension_off"
