"""Works out the fewest commands that take a switch from what it holds to a document."""

from dataclasses import dataclass, field

from core.pbx.apply.document import Document, Kind, Part, Parts
from core.pbx.render.names import EXTERNAL_PROFILE, INTERNAL_PROFILE


@dataclass(frozen=True)
class Drift:
    """Where a switch was seen to differ from a document, with a sentence for each part.

    `gateways` are those that it runs, or None if it was not asked.
    """

    other_generation: bool = False
    parts: dict[Part, str] = field(default_factory=dict)
    stopped: frozenset[str] = frozenset()
    gateways: frozenset[str] | None = None

    @property
    def findings(self) -> list[str]:
        loaded = ["The switch has another generation loaded."] if self.other_generation else []
        return [*loaded, *self.parts.values()]


@dataclass(frozen=True)
class Steps:
    """In the order in which they are taken. `parts` are those that they bring up to date.

    Those that are `put_off` wait for a restart. Pairs are a profile and a gateway or account in it.
    """

    parts: frozenset[Part]
    put_off: frozenset[Part]
    reload_xml: bool
    reload_acl: bool
    flush: tuple[tuple[str, str], ...]
    kill: tuple[tuple[str, str], ...]
    start_gateways: tuple[tuple[str, str], ...]
    rescan: tuple[str, ...]
    restart: tuple[str, ...]
    start: tuple[str, ...]

    @property
    def commands(self) -> list[str]:
        in_profiles = [
            *(f"{profile} flush_inbound_reg {account}" for profile, account in self.flush),
            *(f"{profile} killgw {name}" for profile, name in self.kill),
            *(f"{profile} startgw {name}" for profile, name in self.start_gateways),
            *(f"{profile} rescan" for profile in self.rescan),
            *(f"{profile} restart" for profile in self.restart),
            *(f"{profile} start" for profile in self.start),
        ]
        reloads = ["reloadxml"] * self.reload_xml + ["reloadacl"] * self.reload_acl
        return [*reloads, *(f"sofia profile {command}" for command in in_profiles)]


def stale(held: Parts, target: Document, *kinds: Kind) -> set[Part]:
    return {
        part
        for part in held.keys() | target.parts.keys()
        if part[0] in kinds and held.get(part) != target.parts.get(part)
    }


def between(
    held: Parts, target: Document, drift: Drift, postponed: frozenset[str] = frozenset()
) -> Steps:
    """A `postponed` profile is not restarted.

    Nor is it rescanned, which would make it announce a port that it does not listen on.
    """
    parts = stale(held, target, *(set(Kind) - {Kind.CORE})) | drift.parts.keys()
    put_off = {(kind, name) for kind in (Kind.SOCKETS, Kind.PROFILE) for name in postponed}
    if EXTERNAL_PROFILE in postponed:
        # The restart may be the one that gives the profile TLS.
        secure = (name for name, gateway in target.gateways.items() if gateway.tls)
        put_off |= {(Kind.GATEWAY, name) for name in secure}
    parts -= put_off

    def named(kind: Kind) -> set[str]:
        return {name for each, name in parts if each is kind}

    restart = (named(Kind.SOCKETS) & target.profiles.keys()) - drift.stopped
    running = target.profiles.keys() - restart - drift.stopped
    gateways = named(Kind.GATEWAY) if EXTERNAL_PROFILE in running else set()
    starting = gateways & target.gateways.keys()
    rescan = (named(Kind.PROFILE) | ({EXTERNAL_PROFILE} if starting else set())) & running
    flush = {name for name in named(Kind.ACCOUNT) if (Kind.ACCOUNT, name) in held}
    return Steps(
        parts=frozenset(parts),
        put_off=frozenset(put_off),
        reload_xml=bool(parts) or drift.other_generation,
        reload_acl=bool(named(Kind.LISTS)),
        flush=() if INTERNAL_PROFILE in drift.stopped else _within(INTERNAL_PROFILE, flush),
        kill=_within(EXTERNAL_PROFILE, {name for name in gateways if _may_run(name, held, drift)}),
        start_gateways=_within(EXTERNAL_PROFILE, starting) if EXTERNAL_PROFILE in postponed else (),
        rescan=tuple(sorted(rescan - postponed)),
        restart=tuple(sorted(restart)),
        start=tuple(sorted(drift.stopped)),
    )


def _may_run(gateway: str, held: Parts, drift: Drift) -> bool:
    part = (Kind.GATEWAY, gateway)
    return gateway in drift.gateways if drift.gateways is not None else part in held


def _within(profile: str, names: set[str]) -> tuple[tuple[str, str], ...]:
    return tuple((profile, name) for name in sorted(names))
