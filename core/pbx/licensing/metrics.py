"""Metrics of the held licenses."""

from collections.abc import Iterator
from datetime import UTC, datetime, time

from prometheus_client.core import Metric

from core.monitoring.scrape import gauge
from core.pbx.licensing import summary
from core.service import Service


def collect(service: Service) -> Iterator[Metric]:
    with service.reading() as unit:
        held = summary.read(unit)
    allowed = float("inf") if held.unlimited else held.max_connections
    yield gauge("connections_licensed", "Connections that the licenses allow.", allowed)
    yield gauge("connections_used", "Enabled inbound and user routes.", held.used_connections)
    if held.grace_seconds_left is not None:
        meaning = "Until the first license lapses if the hub stays away."
        yield gauge("license_grace_seconds", meaning, held.grace_seconds_left)
    if last_days := [each.expires for each in held.licenses if each.licensed and each.expires]:
        end = datetime.combine(min(last_days), time.max, UTC).timestamp()
        yield gauge("license_expiry_timestamp_seconds", "When the first license expires.", end)
