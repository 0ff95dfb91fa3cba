"""What the stand-in switch has loaded, and how each API command reads or changes it."""

import ipaddress
import json
import time
import uuid
from xml.etree import ElementTree
from xml.sax.saxutils import escape

XML_HEAD = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'
PROFILES = ".//configuration[@name='sofia.conf']/profiles/profile"


def params(element):
    return {param.get("name"): param.get("value") for param in element.iterfind("param")}


def record(tag, fields):
    lines = "".join(f"    <{name}>{value}</{name}>\n" for name, value in fields.items())
    return f"  <{tag}>\n{lines}  </{tag}>\n"


class SwitchState:
    """As on a real switch, lists, profiles and gateways keep their values when the XML reloads.

    Tests may set: `taken_ports`, which no profile can bind; `gateway_states`, the state that a
    provider causes for a name; `skipped_gateways`, which a rescan passes over in silence.
    """

    def __init__(self, folder):
        self.folder = folder
        self.core_uuid = str(uuid.uuid4())
        self.tree = None
        self.lists = {}
        self.profiles = {}
        self.bound_ports = {}
        self.gateways = {}
        self.registrations = []
        self.calls = []
        self.channel_variables = {}
        self.taken_ports = set()
        self.gateway_states = {}
        self.skipped_gateways = set()

    def register(self, user, domain, *, profile="internal", ip="192.0.2.10", agent="phone"):
        self.registrations.append(
            {"profile": profile, "user": f"{user}@{domain}", "ip": ip, "agent": agent}
        )

    def add_call(self, caller="alice", destination="+4930123456", *, gateway="", **columns):
        """A bridged call from a user to a gateway; `columns` override those of `show calls`."""
        row = {
            "uuid": str(uuid.uuid4()),
            "direction": "inbound",
            "created_epoch": str(int(time.time())),
            "name": f"sofia/internal/{caller}@pbx.test",
            "cid_name": caller,
            "cid_num": caller,
            "ip_addr": "192.0.2.10",
            "dest": destination,
            "callstate": "ACTIVE",
            "b_uuid": str(uuid.uuid4()),
            "b_name": f"sofia/external/{destination}",
            **columns,
        }
        self.calls.append(row)
        if gateway:
            self.channel_variables[row["b_uuid"], "sip_gateway_name"] = gateway
        return row

    def load_everything(self):
        self.tree = None
        for state in (self.lists, self.profiles, self.bound_ports, self.gateways, self.calls):
            state.clear()
        if self._reload() == "Success":
            self._load_lists()
            for profile in self.tree.iterfind(PROFILES):
                self._start(profile.get("name"))

    def answer(self, command):
        match command.split():
            case ["reloadxml"]:
                return f"+OK [{self._reload()}]\n"
            case ["reloadacl"]:
                if (outcome := self._reload()) != "Success":
                    return f"-ERR [{outcome}]\n"
                self._load_lists()
                return "+OK acl reloaded\n"
            case ["sofia", "profile", name, *action]:
                return self._profile_command(name, action)
            case ["sofia", "xmlstatus", *what]:
                return self._status(what)
            case ["xml_locate", section, tag, attribute, value]:
                found = self._find(f"section[@name='{section}']/{tag}[@{attribute}='{value}']")
                if found is None:
                    return "can't find anything\n"
                return ElementTree.tostring(found, encoding="unicode")
            case ["user_exists", "id", user, domain]:
                return json.dumps(self._user_exists(user, domain))
            case ["acl", ip, name]:
                return json.dumps(self._allows(ip, name))
            case ["show", "calls", "as", "json"]:
                return _table(self.calls)
            case ["show", "codec", "as", "json"]:
                names = ("G.711 alaw", "G.711 ulaw")
                return _table([{"type": "codec", "name": name} for name in names])
            case ["uuid_getvar", channel, name]:
                return self.channel_variables.get((channel, name), "_undef_")
            case ["global_getvar", name]:
                return self.core_uuid if name == "core_uuid" else "-ERR no reply\n"
            case ["version", "short"]:
                return "1.11.3-dev\n"
            case ["fsctl", "ready_check"]:
                return "true"
        return f"-ERR {command.partition(' ')[0]} Command not found!\n"

    def _reload(self):
        if self.folder is None or not (self.folder / "freeswitch.xml").exists():
            return "Cannot Open log directory or XML Root!"
        try:
            self.tree = ElementTree.parse(self.folder / "freeswitch.xml").getroot()
        except ElementTree.ParseError as error:
            return f"[error near line {error.position[0]}]: unexpected closing tag"
        return "Success"

    def _find(self, path):
        return None if self.tree is None else self.tree.find(path)

    def _users(self, domain):
        found = self._find(f"section[@name='directory']/domain[@name='{domain}']")
        return [] if found is None else list(found.iter("user"))

    def _user_exists(self, name, domain):
        return any(
            name.lower() in (user.get("id").lower(), user.get("number-alias"))
            for user in self._users(domain)
        )

    def _load_lists(self):
        self.lists = {}
        for each in self.tree.iterfind(".//network-lists/list"):
            nodes = []
            for node in each.iterfind("node"):
                holders = self._users(node.get("domain")) if node.get("domain") else [node]
                cidrs = [cidr for one in holders for cidr in one.get("cidr", "").split(",")]
                nodes += [
                    (ipaddress.ip_network(cidr, strict=False), node.get("type") == "allow")
                    for cidr in cidrs
                    if "/" in cidr
                ]
            self.lists[each.get("name")] = (each.get("default", "allow") == "allow", nodes)

    def _allows(self, ip, name):
        default, nodes = self.lists.get(name, (False, []))
        matches = [node for node in nodes if ipaddress.ip_address(ip) in node[0]]
        return max(matches, key=lambda node: node[0].prefixlen)[1] if matches else default

    def _profile_command(self, name, action):
        if action == ["start"]:
            reloaded = f"Reload XML [{self._reload()}]\n"
            if self._find(f"{PROFILES}[@name='{name}']") is None:
                return f"{reloaded}Failure starting {name}\n"
            self._start(name)
            return f"{reloaded}{name} started successfully\n"
        if name not in self.profiles:
            return f"Invalid Profile [{name}]"
        match action:
            case ["rescan"]:
                outcome = self._reload()
                self._scan(name)
                return f"Reload XML [{outcome}]\n+OK scan complete\n"
            case ["startgw", gateway]:
                outcome = self._reload()
                self._start_gateways(name, only=gateway)
                return f"Reload XML [{outcome}]\n+OK start gateway {gateway} complete\n"
            case ["restart"]:
                outcome = self._reload()
                self.stop_profile(name)
                self._start(name)
                return f"Reload XML [{outcome}]\nrestarting: {name}"
            case ["killgw", gateway]:
                if self.gateways.pop(gateway, None) is None:
                    return "-ERR no such gateway.\n"
                return "+OK gateway marked for deletion.\n"
            case ["flush_inbound_reg", account]:
                self.registrations = [r for r in self.registrations if r["user"] != account]
                return "+OK flushing all registrations matching specified call_id\n"
        return "-ERR Unknown command!\n"

    def stop_profile(self, name):
        del self.profiles[name], self.bound_ports[name]
        self.gateways = {k: v for k, v in self.gateways.items() if v["profile"] != name}
        self.calls = [c for c in self.calls if f"sofia/{name}/" not in c["name"] + c["b_name"]]

    def _start(self, name):
        if name not in self.profiles:
            settings = params(self._find(f"{PROFILES}[@name='{name}']/settings"))
            port = int(settings["sip-port"])
            if port in self.taken_ports or port in self.bound_ports.values():
                return
            self.bound_ports[name] = port
        self._scan(name)

    def _scan(self, name):
        profile = self._find(f"{PROFILES}[@name='{name}']")
        self.profiles[name] = params(profile.find("settings"))
        self._start_gateways(name)

    def _start_gateways(self, name, only=None):
        for gateway in self.tree.iterfind(f"{PROFILES}[@name='{name}']/gateways/gateway"):
            wanted = only in (None, gateway.get("name"))
            if params(gateway).get("register-transport") == "tls":
                wanted = wanted and "tls" in self.profiles[name]
            if wanted and gateway.get("name") not in self.skipped_gateways:
                self.gateways.setdefault(gateway.get("name"), {"profile": name, **params(gateway)})

    def _status(self, what):
        match what:
            case []:
                listed = "".join(map(self._profile_line, self.profiles))
                return f"{XML_HEAD}<profiles>\n{listed}</profiles>\n"
            case ["gateway"]:
                listed = "".join(map(self._gateway_status, self.gateways))
                return f"{XML_HEAD}<gateways>\n{listed}</gateways>\n"
            case ["gateway", name] if name in self.gateways:
                return XML_HEAD + self._gateway_status(name)
            case ["gateway", _]:
                return "Invalid Gateway!\n"
            case ["profile", name] if name in self.profiles:
                settings = self.profiles[name]
                info = {
                    "name": name,
                    "url": f"sip:mod_sofia@127.0.0.1:{settings['sip-port']}",
                    "inbound-codecs": settings.get("inbound-codec-prefs", ""),
                    "outbound-codecs": settings.get("outbound-codec-prefs", ""),
                }
                return f"{XML_HEAD}<profile>\n{record('profile-info', info)}</profile>\n"
            case ["profile", name, "reg"] if name in self.profiles:
                listed = "".join(
                    _registration(each) for each in self.registrations if each["profile"] == name
                )
                return f"{XML_HEAD}<profile>\n<registrations>\n{listed}</registrations>\n</profile>"
        return "Invalid Profile!\n"

    def _profile_line(self, name):
        legs = sum(f"{c['name']} {c['b_name']}".count(f"sofia/{name}/") for c in self.calls)
        return record("profile", {"name": name, "type": "profile", "state": f"RUNNING ({legs})"})

    def _gateway_status(self, name):
        gateway = self.gateways[name]
        usual = "NOREG" if gateway.get("register") == "false" else "REGED"
        state = self.gateway_states.get(name, usual)
        fields = {
            "name": name,
            "profile": gateway["profile"],
            "realm": gateway.get("realm", ""),
            "username": gateway.get("username", ""),
            "proxy": f"sip:{gateway.get('proxy', '')}",
            "state": state,
            "status": "UP" if state in ("REGED", "NOREG") else "DOWN",
        }
        return record("gateway", fields)


def _registration(each):
    fields = {
        "user": each["user"],
        "contact": escape(f'"" <sip:{each["user"]}>'),
        "agent": escape(each["agent"]),
        "status": "Registered(UDP)(unknown) exp(2026-12-20 06:11:53) expsecs(659)",
        "network-ip": each["ip"],
        "network-port": "5071",
    }
    return record("registration", fields)


def _table(rows):
    return json.dumps({"row_count": len(rows), "rows": rows} if rows else {"row_count": 0}) + "\n"
