"""Gathers the metrics that `collect(service)` yields in every `metrics.py` of a service."""

import logging
from collections.abc import Iterator, Mapping

from prometheus_client import generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from core import discovery
from core.service import Service
from core.store.engines import StoreUnavailable
from core.version import VERSION

log = logging.getLogger(__name__)


def gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"sipwrapper_{name}", meaning, value)


def gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"sipwrapper_{name}", meaning, labels=[label])
    for labelled, value in sorted(values.items()):
        family.add_metric([str(labelled)], value)
    return family


class _Everything(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        """One broken source must not hide the others, just when they are needed."""
        yield gauges("info", "The release that answered.", "version", {VERSION: 1})
        failed = {}
        for module in discovery.modules("core", self._service.name, "metrics"):
            source = module.__name__.split(".")[-2]
            try:
                yield from list(module.collect(self._service))
                failed[source] = 0
            except StoreUnavailable:
                raise
            except Exception:
                log.exception("Could not collect the metrics of %s", source)
                failed[source] = 1
        yield gauges("metrics_failed", "1 if a source's metrics are missing.", "source", failed)


def text(service: Service) -> bytes:
    return generate_latest(_Everything(service))
