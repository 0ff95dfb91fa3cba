"""Logs failed attempts, counts them by address, and asks for a ban at the threshold."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select, update

from core.pbx.firewall import blacklisting, entries, jail, protection, security_log
from core.pbx.firewall.signs import Failure
from core.pbx.firewall.tables import Incident, SecurityEntry
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import AutoBlacklist, Fail2ban
from core.pbx.telephony.tables import BlacklistRow
from core.store.unit import Unit


def note(unit: Unit, failures: Sequence[Failure]) -> None:
    """The caller holds the configuration's lock."""
    by_address: dict[str, list[Failure]] = {}
    for failure in failures:
        by_address.setdefault(failure.ip, []).append(failure)
    for ip, attempts in by_address.items():
        if entry := entries.covering(unit, ip):
            _count_refusals(unit, entry, attempts)
        else:
            _weigh(unit, ip, attempts)


def _weigh(unit: Unit, ip: str, attempts: list[Failure]) -> None:
    rule = stored.section(unit, AutoBlacklist)
    window = timedelta(seconds=rule.time_window)
    # Or forged packets could have an office's phones locked out.
    has_phone = protection.has_phone(unit, ip)
    unweighed = (
        SecurityEntry.ip == ip,
        SecurityEntry.counts.is_(True),
        SecurityEntry.timestamp > attempts[0].at - window,
    )
    recent = list(unit.session.scalars(select(SecurityEntry.timestamp).where(*unweighed)))
    for attempt in attempts:
        counts = not (attempt.forgeable and has_phone)
        security_log.record(
            unit, Incident.AUTH_FAILURE, ip, attempt.details, at=attempt.at, counts=counts
        )
        if not counts:
            continue
        recent = [moment for moment in recent if moment > attempt.at - window] + [attempt.at]
        if len(recent) >= rule.threshold:
            details = f"{len(recent)} failures in {rule.time_window} s. {attempt.details}"
            security_log.record(unit, Incident.BRUTE_FORCE, ip, details, at=attempt.at)
            unit.flush()
            unit.connection.execute(update(SecurityEntry).where(*unweighed).values(counts=False))
            recent = []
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
