"""Serves /metrics for Prometheus. Values are read at each scrape; no label has a client's text."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Final

from fastapi import Response
from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from exchange.control.requests import Running, new_router
from exchange.core.terms import SECOND_NS

_CONTENT_TYPE: Final = "text/plain; version=0.0.4; charset=utf-8"
_Family = type[CounterMetricFamily] | type[GaugeMetricFamily]
_COUNTER: Final = CounterMetricFamily
_GAUGE: Final = GaugeMetricFamily

router = new_router()


@router.get("/metrics")
async def metrics(exchange: Running) -> Response:
    registry = CollectorRegistry()
    registry.register(_Exchange(exchange))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=_CONTENT_TYPE)


class _Exchange(Collector):
    def __init__(self, exchange: Running) -> None:
        self._exchange = exchange

    def collect(self) -> list[Metric]:
        return [*_orders(self._exchange), *_sessions(self._exchange), *_market(self._exchange)]


def _orders(exchange: Running) -> Iterator[Metric]:
    ports: list[tuple[str, ...]] = [
        (port.name,) for port in exchange.settings.ports if port.takes_orders
    ]
    accepted, live, executions, shares = (Counter(dict.fromkeys(ports, 0)) for _ in range(4))
    rejected: Counter[tuple[str, ...]] = Counter()
    for (port, _), blotter in exchange.statistics.blotters.items():
        accepted[port,] += blotter.accepted
        live[port,] += blotter.open_count(exchange.sequencer.engine.state)
        executions[port,] += blotter.executions
        shares[port,] += blotter.shares
        rejected.update({(port, cause): count for cause, count in blotter.rejected.items()})
    yield _labelled(_COUNTER, "orders_accepted", "Clients' orders accepted.", accepted)
    yield _labelled(_COUNTER, "orders_rejected", "Clients' orders rejected.", rejected, "cause")
    yield _labelled(_GAUGE, "open_orders", "Clients' live orders.", live)
    yield _labelled(_COUNTER, "executions", "Clients' executions, here or away.", executions)
    yield _labelled(_COUNTER, "executed_shares", "The shares of those executions.", shares)


def _sessions(exchange: Running) -> Iterator[Metric]:
    ports: list[tuple[str, ...]] = [(port.name,) for port in exchange.settings.ports]
    connections = Counter(dict.fromkeys(ports, 0))
    connections.update([(each.port.name,) for each in exchange.services.logins.connections])
    yield _labelled(_GAUGE, "connections", "Open connections, logged in or not.", connections)
    totals = exchange.traffic.bytes_by_port()
    for name, inbound in ("received", True), ("sent", False):
        sizes = {port: totals.get((port[0], inbound), 0) for port in ports}
        yield _labelled(_COUNTER, f"{name}_bytes", f"Bytes {name} over TCP.", sizes)
    yield _single(_COUNTER, "client_warnings", "Clients' silent mistakes.", exchange.warnings.total)
    yield _single(_GAUGE, "faults", "Injected faults in force.", len(exchange.faults.active))


def _market(exchange: Running) -> Iterator[Metric]:
    statistics, clock = exchange.statistics, exchange.sequencer.clock
    books = exchange.sequencer.engine.books.values()
    yield _single(_COUNTER, "trades", "Trades here, the background's too.", statistics.trades)
    yield _single(_COUNTER, "traded_shares", "The shares of those trades.", statistics.shares)
    yield _single(_COUNTER, "broken_trades", "Those of them that were broken.", statistics.broken)
    yield _single(_GAUGE, "symbols", "Symbols listed.", len(books))
    yield _single(_GAUGE, "halted_symbols", "Halted or paused.", sum(it.halted for it in books))
    yield _single(_GAUGE, "clock_seconds", "Exchange time, as Unix time.", clock.now() / SECOND_NS)
    yield _single(_GAUGE, "clock_speed", "0 stands still; 1 is real time.", clock.speed)


def _single(kind: _Family, name: str, meaning: str, value: float) -> Metric:
    return kind(f"openbell_{name}", meaning, value)


def _labelled(
    kind: _Family, name: str, meaning: str, values: Mapping[tuple[str, ...], int], *labels: str
) -> Metric:
    family = kind(f"openbell_{name}", meaning, labels=("port", *labels))
    for key, value in values.items():
        family.add_metric(key, value)
    return family
