"""The whole `freeswitch.xml`: one file, so that a reload never sees half a generation."""

from core.pbx.render import access_lists, dialplan, directory, markup, names, sofia
from core.pbx.render.active import Active
from core.pbx.render.site import Site
from core.pbx.telephony.snapshot import Configuration

_MODULES = ("mod_console", "mod_logfile", "mod_commands", "mod_dptools", "mod_dialplan_xml")
# Loaded whether they are used or not, since a reload loads no module. One may be missing.
_CODEC_MODULES = ("mod_opus", "mod_spandsp", "mod_g729")
_LOG_LEVELS = "notice,warning,err,crit,alert"


def render(configuration: Configuration, site: Site, generation: int | str) -> str:
    """Equal arguments give equal text. `Invalid` names any value that breaks its rule."""
    active = Active(configuration)
    modules = markup.element(
        "section",
        {"name": "configuration"},
        _core(site),
        _logs(),
        _event_socket(site),
        access_lists.section(active, site),
        sofia.section(active, site),
    )
    document = markup.element(
        "document",
        {"type": "freeswitch/xml"},
        # The only directives; they take the shell away from the dialplan and the Event Socket.
        markup.element("X-PRE-PROCESS", {"cmd": "set", "data": "disable_system_api_commands=true"}),
        markup.element("X-PRE-PROCESS", {"cmd": "set", "data": "disable_system_app_commands=true"}),
        modules,
        dialplan.section(active, generation),
        directory.section(active),
    )
    return "\n".join(['<?xml version="1.0"?>', *document, ""])


def _core(site: Site) -> markup.Lines:
    modules = [*_MODULES, *_CODEC_MODULES, "mod_sofia"]
    # Without settings, the Event Socket would listen with its well-known password.
    if site.esl:
        modules.append("mod_event_socket")
    loads = (markup.element("load", {"module": module}) for module in modules)
    core = {
        "loglevel": "notice",
        "rtp-start-port": site.rtp_ports[0],
        "rtp-end-port": site.rtp_ports[1],
    }
    return [
        *markup.configuration("modules.conf", markup.element("modules", {}, *loads)),
        *markup.configuration("switch.conf", markup.settings(core)),
    ]


def _logs() -> markup.Lines:
    levels = markup.element("mappings", {}, markup.pairs("map", {"all": _LOG_LEVELS}))
    rotation = markup.settings({"rollover": 10_000_000, "maximum-rotate": 10})
    profile = markup.element("profile", {"name": "default"}, rotation, levels)
    return [
        *markup.configuration("console.conf", levels, markup.settings({"loglevel": "notice"})),
        *markup.configuration("logfile.conf", markup.element("profiles", {}, profile)),
    ]


def _event_socket(site: Site) -> markup.Lines:
    if site.esl is None:
        return []
    settings = {
        "listen-ip": "127.0.0.1" if site.esl.host == "localhost" else site.esl.host,
        "listen-port": site.esl.port,
        "password": site.esl.password,
        "apply-inbound-acl": names.EVENT_SOCKET_ACL,
    }
    return markup.configuration("event_socket.conf", markup.settings(settings))
