"""The routes that the console's page polls. They may change with the page.

They change nothing, and give way to the order ports between the parts of their work.
"""

import asyncio
from dataclasses import asdict
from heapq import nsmallest
from typing import Annotated, Any, Final, Literal

from fastapi import HTTPException, Query
from fastapi.responses import JSONResponse

from exchange.control.console import accounts, depth, messages
from exchange.control.requests import Running, new_router, refusals
from exchange.core.book import Book
from exchange.monitoring.tape import INTERVALS_S, Tape
from exchange.monitoring.traffic import Trace
from exchange.operations.actions.values import HALT_CODES
from exchange.operations.views.books import find_book, read_away_quotes
from exchange.operations.views.clients import list_faults
from exchange.operations.views.market import read_activity, read_symbol
from exchange.operations.views.text import price_text, time_text
from exchange.settings.faults import Fault, FaultKind
from exchange.settings.feeds import FEED_PROTOCOLS
from exchange.settings.market import ACTIVITIES
from protocols.prices import format_price, parse_price

FIRST_BYTES: Final = 16_384  # of traffic, decoded for a log that is empty
NEXT_BYTES: Final = 6_144  # and for each later poll
MAX_MESSAGES: Final = 400
MAX_SUGGESTIONS: Final = 20
_Json = dict[str, Any]

router = new_router()


@router.get("/console/setup")
async def setup(exchange: Running) -> JSONResponse:
    """Returns the choices that the page's forms offer."""
    faults = {kind: Fault.model_construct(kind=kind).own_keys() for kind in FaultKind}
    return _reply(
        symbol=next(iter(exchange.sequencer.engine.books), None),
        ports=exchange.ports,
        fault_keys=faults,
        halt_codes=HALT_CODES,
        activities=ACTIVITIES,
    )


@router.get("/console/symbols")
async def suggest_symbols(exchange: Running, prefix: str = "") -> JSONResponse:
    prefix = prefix.upper()
    found = [symbol for symbol in exchange.sequencer.engine.books if symbol.startswith(prefix)]
    return _reply(symbols=nsmallest(MAX_SUGGESTIONS, found))


@router.get("/console/snapshot")
async def snapshot(
    exchange: Running,
    symbol: str,
    interval_s: int = 5,
    account: str = "",
    only_open: bool = True,
    order_id: int = 0,
) -> JSONResponse:
    if interval_s not in INTERVALS_S:
        raise HTTPException(422, f"interval_s must be one of {INTERVALS_S}")
    symbol, epoch = find_book(exchange, symbol).symbol, exchange.traffic.epoch
    market = _market(exchange, find_book(exchange, symbol))
    await asyncio.sleep(0)
    trades = _trades(exchange.statistics.tapes.get(symbol) or Tape(), interval_s)
    await asyncio.sleep(0)
    clients = _clients(exchange, symbol, account, only_open)
    others = list_faults(exchange).model_dump() | {"stamp": _stamp(exchange, order_id)}
    return _reply(epoch=epoch, clock=_clock(exchange), **market, **trades, **clients, **others)


@router.get("/console/orders")
async def search_orders(exchange: Running, token: str) -> JSONResponse:
    return _reply(rows=accounts.search_orders(exchange, token))


@router.get("/console/queue")
async def read_queue(
    exchange: Running, symbol: str, side: Literal["bid", "ask"], price: str
) -> JSONResponse:
    book, sign = find_book(exchange, symbol), 1 if side == "bid" else -1
    with refusals():
        return _reply(**depth.queue(book, sign, parse_price(price)))


@router.get("/console/messages")
async def read_messages(
    exchange: Running,
    after: Annotated[int, Query(ge=0)] = 0,
    account: str = "",
    heartbeats: bool = False,
) -> JSONResponse:
    """Returns decoded messages, oldest first. Pass the reply's `serial` as the next `after`."""
    ports = {port.name: port for port in exchange.settings.ports}
    serial, traces = exchange.traffic.serial, _traces(exchange, account)
    chosen, skipped = messages.select(traces, after, NEXT_BYTES if after else FIRST_BYTES)
    work = [messages.transcribe(it, ports[it.port], chunks) for it, chunks in chosen.items()]
    rows = messages.heartbeats(traces, ports, after) if heartbeats else []
    for slices in work:
        for each in slices:
            rows += [row for row in each if heartbeats or not row["heartbeat"]]
            await asyncio.sleep(0)
    rows.sort(key=lambda row: row["serial"])
    skipped = skipped or len(rows) > MAX_MESSAGES
    return _reply(serial=serial, skipped=skipped, messages=rows[-MAX_MESSAGES:])


def _reply(**content: object) -> JSONResponse:
    return JSONResponse(content, headers={"Cache-Control": "no-store"})


def _clock(exchange: Running) -> _Json:
    """Reads the clock without putting a command in the sequence, as GET /api/clock does."""
    clock, state = exchange.sequencer.clock, exchange.sequencer.engine.state
    now, hours = clock.now(), asdict(state.day) if state.day else {}
    ahead = {name: time_text(at) for name, at in hours.items() if at > now}
    return {"time": time_text(now), "speed": clock.speed, "phase": state.phase, "ahead": ahead}


def _stamp(exchange: Running, order_id: int) -> str:
    """Returns a text that changes when the order does, so the page knows to fetch its history."""
    live = exchange.sequencer.engine.orders.get(order_id)
    shares = live and (live.leaves, live.executed, live.unbooked, live.reference, live.side)
    return repr(
        (exchange.statistics.broken, shares, live and [it.reference for it in live.entries])
    )


def _market(exchange: Running, book: Book) -> _Json:
    return {
        "state": read_symbol(exchange, book.symbol).model_dump(),
        **read_away_quotes(exchange, book.symbol).model_dump(),
        **read_activity(exchange, book.symbol).model_dump(),
        "imbalance": _imbalance(exchange, book.symbol),
        "bids": depth.ladder(book, 1),
        "asks": depth.ladder(book, -1),
    }


def _imbalance(exchange: Running, symbol: str) -> _Json | None:
    if (event := exchange.imbalances.latest.get(symbol)) is None:
        return None
    return {
        "cross": event.cross,
        "time": time_text(event.time),
        "paired": event.paired_shares,
        "shares": event.imbalance_shares,
        "reference": price_text(event.reference_price),
        "near": price_text(event.near_price),
        "far": price_text(event.far_price),
    }


def _trades(tape: Tape, interval_s: int) -> _Json:
    trades = [
        {
            "time": time_text(time),
            "price": format_price(price),
            "shares": shares,
            "match_number": number,
            "taker": ("cross", "buy", "sell")[sign],
            "order_id": order_id or None,
            "broken": number in tape.broken,
        }
        for time, price, shares, number, sign, order_id in reversed(tape.trades)
    ]
    candles = tape.candles(interval_s)  # in 1/10,000 dollar, as they are only drawn
    return {"trades": trades, "candles": candles}


def _clients(exchange: Running, symbol: str, account: str, only_open: bool) -> _Json:
    everyone = accounts.clients_of(exchange)
    chosen = [client for client in everyone if client.key == account]
    places = {(port, client.name) for client in chosen for port in client.ports}
    warned = [it for it in exchange.warnings if not account or (it.port, it.account) in places]
    return {
        "accounts": accounts.account_rows(exchange, everyone, symbol),
        "account_count": len(everyone),
        "orders": accounts.order_rows(exchange, chosen if account else everyone, only_open),
        "positions": accounts.position_rows(exchange, chosen[0]) if chosen else None,
        "warnings": [it._asdict() | {"time": time_text(it.time)} for it in warned[:-31:-1]],
    }


def _traces(exchange: Running, account: str) -> list[Trace]:
    """Returns the connections to show. Market data is left out unless its account is chosen."""
    traces = exchange.traffic.traces()
    if not account:
        feeds = {it.name for it in exchange.settings.ports if it.protocol in FEED_PROTOCOLS}
        return [trace for trace in traces if trace.port not in feeds]
    chosen = [client for client in accounts.clients_of(exchange) if client.key == account]
    places = {(port, client.name) for client in chosen for port in client.ports}
    return [trace for trace in traces if (trace.port, trace.login) in places]
