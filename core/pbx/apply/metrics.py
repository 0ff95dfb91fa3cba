"""Metrics of whether the switch runs the stored configuration. Each scrape asks the switch."""

from collections.abc import Iterator

from prometheus_client.core import Metric

from core.monitoring.scrape import gauge, gauges
from core.pbx.apply import reports
from core.service import Service


def collect(service: Service) -> Iterator[Metric]:
    status = reports.status(service)
    yield gauges("config_state", "1 for the configuration's state.", "state", {status.state: 1})
    yield gauge("config_pending_changes", "Changes not yet applied.", status.pending_changes)
    if status.switch != "none":
        yield gauge("switch_up", "1 if the switch answers.", status.switch == "connected")
    if status.switch == "connected":
        meaning = "1 if the switch has left the generation that was applied."
        yield gauge("config_drift", meaning, status.state == "drifted")
