"""Logs failed attempts, counts them by address, and asks for a ban at the threshold."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import select, update

from core.pbx.firewall import blacklisting, entries, jail, protection, security_log
from core.pbx.firewall.signs import Failure
from core.pbx.firewall.tables import Incident, SecurityEntry
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import AutoBlacklist, Fail2ban
from core.pbx.telephony.tables import BlacklistRow
from core.store.unit import Unit


def note(unit: Unit, failures: Sequence[Failure]) -> None:
    """The caller holds the configuration's lock, so a batch gets by with a few queries."""
    if not failures:
        return
    listed = entries.covering(unit, {each.ip for each in failures})
    refused: dict[BlacklistRow, list[Failure]] = defaultdict(list)
    for failure in failures:
        if failure.ip in listed:
            refused[listed[failure.ip]].append(failure)
    for entry, attempts in refused.items():
        _count_refusals(unit, entry, attempts)
    if others := [each for each in failures if each.ip not in listed]:
        _weigh(unit, others)


def _weigh(unit: Unit, failures: list[Failure]) -> None:
    rule = stored.section(unit, AutoBlacklist)
    window = timedelta(seconds=rule.time_window)
    ips = {each.ip for each in failures}
    offices = protection.with_phones(unit, ips)
    unweighed = (SecurityEntry.counts.is_(True), SecurityEntry.timestamp > failures[0].at - window)
    recent: dict[str, list[datetime]] = defaultdict(list)
    earlier = select(SecurityEntry.ip, SecurityEntry.timestamp).where(SecurityEntry.ip.in_(ips))
    for ip, moment in unit.session.execute(earlier.where(*unweighed)):
        recent[ip].append(moment)
    for failure in failures:
        ip, at = failure.ip, failure.at
        # Or forged packets could have an office's phones locked out.
        counts = not (failure.forgeable and ip in offices)
        security_log.record(unit, Incident.AUTH_FAILURE, ip, failure.details, at=at, counts=counts)
        if not counts:
            continue
        recent[ip] = [moment for moment in recent[ip] if moment > at - window] + [at]
        if len(recent[ip]) >= rule.threshold:
            details = f"{len(recent.pop(ip))} failures in {rule.time_window} s. {failure.details}"
            security_log.record(unit, Incident.BRUTE_FORCE, ip, details, at=at)
            unit.flush()
            weighed = update(SecurityEntry).where(SecurityEntry.ip == ip, *unweighed)
            unit.connection.execute(weighed.values(counts=False))
            if rule.enabled:
                blacklisting.request(unit, ip)


def _count_refusals(unit: Unit, entry: BlacklistRow, attempts: list[Failure]) -> None:
    """A blocked address that keeps trying gets one line a minute."""
    last, before = attempts[-1], entry.blocked_count
    minute = last.at.replace(second=0, microsecond=0)
    if entry.last_blocked is None or entry.last_blocked < minute:
        details = f"On the blacklist as {entry.ip}. {last.details}"
        security_log.record(unit, Incident.REFUSED, last.ip, details, at=last.at)
    entry.blocked_count, entry.last_blocked = min(before + len(attempts), 2**31 - 1), last.at
    rule = stored.section(unit, Fail2ban)
    # At every multiple, so that a ban that failed is tried again, but not for each packet.
    is_due = entry.blocked_count // rule.threshold > before // rule.threshold
    if rule.enabled and is_due and not entry.fail2ban_banned:
        jail.escalate(unit, entry.ip)
