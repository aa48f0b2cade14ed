"""Builds the console's rows of accounts, positions and orders. Mirror ports share a row."""

from bisect import insort
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from heapq import merge, nsmallest
from itertools import chain, islice
from typing import Any, Final

from exchange.control.requests import Running
from exchange.core.order import Order
from exchange.core.terms import SECOND_NS
from exchange.monitoring.profit import dollars_text
from exchange.monitoring.statistics import Blotter
from exchange.operations.views.positions import total_profit, valuation
from exchange.operations.views.text import price_text, token_text, wire_token
from exchange.settings.logins import account_key

MAX_ACCOUNTS: Final = 100
MAX_ROWS: Final = 50


@dataclass
class Client:
    name: str
    protocol: str
    ports: list[str] = field(default_factory=list)
    connected: bool = False
    blotter: Blotter | None = None
    holder: tuple[str, str] | None = None  # the port and name that its positions are under

    @property
    def key(self) -> str:
        """Identifies the client as "port/name", which is unique as a port's name has no slash."""
        return f"{self.ports[0]}/{self.name}"


def clients_of(exchange: Running) -> list[Client]:
    """Lists the clients that have logged in, or whose orders or positions outlived a restart."""
    ports = {port.name: port for port in exchange.settings.ports}
    blotters = exchange.statistics.blotters
    seen = dict.fromkeys([*blotters, *exchange.positions.accounts], False)
    seen |= {(each.port, each.name): each.connected for each in exchange.accounts()}
    clients: dict[Hashable, Client] = {}
    for (port_name, name), connected in seen.items():
        if (port := ports.get(port_name)) is not None:
            key = account_key(port, name) or (port_name, name)
            client = clients.setdefault(key, Client(name, port.protocol))
            insort(client.ports, port_name)
            client.connected |= connected
            client.blotter = client.blotter or blotters.get((port_name, name))
            if (port_name, name) in exchange.positions.accounts:
                client.holder = port_name, name
    return list(clients.values())


def account_rows(exchange: Running, clients: list[Client], symbol: str) -> list[dict[str, Any]]:
    """Returns a row for each account, connected ones first, with its position in `symbol`."""
    warned = Counter([(each.port, each.account) for each in exchange.warnings])
    first = nsmallest(MAX_ACCOUNTS, clients, lambda it: (not it.connected, it.name, it.ports))
    return [
        {
            "key": client.key,
            "name": client.name,
            "protocol": client.protocol,
            "ports": client.ports,
            "connected": client.connected,
            "open_orders": _open_count(exchange, client.blotter),
            "position": _position(exchange, symbol, client.holder),
            "warnings": sum(warned[port, client.name] for port in client.ports),
        }
        for client in first
    ]


def position_rows(exchange: Running, client: Client) -> dict[str, Any]:
    """Returns an account's positions, and its profit in all of them over time."""
    if (holder := client.holder) is None:
        return {"rows": [], "total": 0, "curve": []}
    symbols = exchange.positions.accounts[holder]
    rows = [_position(exchange, each, holder) for each in nsmallest(MAX_ROWS, symbols)]
    latest = exchange.sequencer.clock.now(), total_profit(exchange, *holder)
    points = [*exchange.profit_curves.points.get(holder, []), latest]
    curve = [(time / SECOND_NS, dollars_text(profit)) for time, profit in points]
    return {"rows": rows, "total": len(symbols), "curve": curve}


def order_rows(exchange: Running, clients: list[Client], only_open: bool) -> dict[str, Any]:
    """Returns these clients' orders in every symbol, newest first."""
    blotters = [client.blotter for client in clients if client.blotter]
    each: list[Iterable[Order]] = [
        it.open_orders() if only_open else reversed(it.recent) for it in blotters
    ]
    orders = islice(merge(*each, key=lambda order: -order.id), MAX_ROWS)
    return {
        "rows": [_order(exchange, order) for order in orders],
        "open": sum(_open_count(exchange, blotter) for blotter in blotters),
    }


def search_orders(exchange: Running, part: str) -> list[dict[str, Any]]:
    """Returns the open and the latest orders whose tokens hold `part`, in any letter case."""
    wanted, found = wire_token(part).upper(), set[Order]()
    for blotter in exchange.statistics.blotters.values():
        orders = chain(blotter.open_orders(), reversed(blotter.recent))
        found.update(islice((it for it in orders if wanted in it.token.upper()), 2 * MAX_ROWS))
    return [_order(exchange, order) for order in nsmallest(MAX_ROWS, found, lambda it: -it.id)]


def _open_count(exchange: Running, blotter: Blotter | None) -> int:
    return blotter.open_count(exchange.sequencer.engine.state) if blotter else 0


def _position(
    exchange: Running, symbol: str, holder: tuple[str, str] | None
) -> dict[str, Any] | None:
    if holder is None or (position := exchange.positions.accounts[holder].get(symbol)) is None:
        return None
    traded = {"symbol": symbol, "bought": position.bought, "sold": position.sold}
    return traded | valuation(exchange, *holder, symbol).as_text()


def _order(exchange: Running, order: Order) -> dict[str, Any]:
    """Returns an order's row without reading the history, which would index every new event."""
    endings = exchange.statistics.blotters[order.account.port, order.account.name].endings
    return {
        "order_id": order.id,
        "account": order.account.name,
        "token": token_text(order.token),
        "symbol": order.symbol,
        "side": order.side,
        "limit": price_text(order.limit),
        "peg": order.terms.peg,
        "leaves": order.leaves,
        "executed": order.executed,
        "status": "open" if order.leaves else endings.get(order.id, "canceled"),
    }
