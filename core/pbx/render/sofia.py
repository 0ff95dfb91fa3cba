"""The two SIP profiles and the gateways."""

from core.pbx.render import markup, names
from core.pbx.render.active import Active, bracketed, contact_key
from core.pbx.render.site import Site
from core.pbx.telephony import rules
from core.pbx.telephony.snapshot import Gateway, SwitchSettings


def section(active: Active, site: Site) -> markup.Lines:
    gateways = (
        markup.element("gateway", {"name": name}, markup.pairs("param", gateway_params(gateway)))
        for name, gateway in active.gateways.items()
    )
    internal = markup.element(
        "profile", {"name": names.INTERNAL_PROFILE}, markup.settings(_internal(active, site))
    )
    external = markup.element(
        "profile",
        {"name": names.EXTERNAL_PROFILE},
        markup.element("gateways", {}, *gateways),
        markup.settings(_external(active, site)),
    )
    return markup.configuration("sofia.conf", markup.element("profiles", {}, internal, external))


def gateway_params(gateway: Gateway) -> dict[str, object]:
    host = bracketed(gateway.host)
    # Without a port the switch follows the provider's SRV records.
    usual_port = 5061 if gateway.transport == "tls" else 5060
    by_srv = gateway.port == usual_port and not rules.is_address(gateway.host)
    params: dict[str, object] = {
        "proxy": host if by_srv else f"{host}:{gateway.port}",
        "realm": host,
        "username": gateway.username,
        "auth-username": gateway.auth_username,
        "password": gateway.password,
        "from-user": gateway.from_user,
        "from-domain": bracketed(gateway.from_domain) or host,
        "caller-id-in-from": "false" if gateway.username or gateway.from_user else "true",
        "register": "true" if gateway.registers else "false",
        "register-transport": gateway.transport,
        "context": names.INBOUND_CONTEXT,
        "extension": "auto_to_user",
    }
    if gateway.registers:
        params |= {
            "contact-params": contact_key(gateway),
            "expire-seconds": 600,
            "retry-seconds": 30,
        }
    return params


def _shared(settings: SwitchSettings, site: Site) -> dict[str, object]:
    codecs = settings.codec_prefs or SwitchSettings.codec_prefs
    return {
        "sip-ip": site.sip_bind or "auto",
        "rtp-ip": site.sip_bind or "auto",
        "ext-sip-ip": _public(settings.external_sip_ip),
        "ext-rtp-ip": _public(settings.external_rtp_ip or settings.external_sip_ip),
        "local-network-acl": "localnet.auto",
        "user-agent-string": settings.sip_user_agent or SwitchSettings.sip_user_agent,
        "dialplan": "XML",
        "inbound-codec-prefs": codecs,
        "outbound-codec-prefs": settings.outbound_codec_prefs or codecs,
        "rtp-timer-name": "soft",
        "manage-presence": "false",
        # Or a 302 would send the call to any host that it names.
        "manual-redirect": "true",
    }


def _public(address: str) -> str:
    return address if not address or rules.is_address(address) else f"host:{address}"


def _internal(active: Active, site: Site) -> dict[str, object]:
    domain = active.settings.fs_domain
    return _shared(active.settings, site) | {
        "sip-port": active.settings.fs_internal_port,
        "context": names.CLOSED_CONTEXT,
        "auth-calls": "true",
        "apply-inbound-acl": names.IP_USERS_ACL,
        "challenge-realm": domain,
        "force-register-domain": domain,
        "force-register-db-domain": domain,
        "inbound-reg-force-matching-username": "true",
        "log-auth-failures": "true",
        "apply-nat-acl": "nat.auto",
    }


def _external(active: Active, site: Site) -> dict[str, object]:
    port = active.settings.fs_external_port
    params = _shared(active.settings, site) | {
        "sip-port": port,
        "context": names.INBOUND_CONTEXT,
        "auth-calls": "false",
        "apply-inbound-acl": names.PROVIDERS_ACL,
        "disable-register": "true",
        "disable-transfer": "true",
        "caller-id-type": "pid",
    }
    # On a profile without TLS, a gateway that wants it is skipped in silence.
    if any(gateway.transport == "tls" for gateway in active.gateways.values()):
        params |= {"tls": "true", "tls-sip-port": port + 1, "tls-cert-dir": site.certificates or ""}
    return params
