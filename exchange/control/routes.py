"""The routes under /api, in the order in which /docs lists them."""

from functools import partial
from typing import Annotated

from fastapi import HTTPException, Query

from exchange.control.offering import offer_action, offer_view
from exchange.control.requests import Running, new_router, refusals
from exchange.monitoring.client_warnings import MAX_WARNINGS
from exchange.operations.actions import trading
from exchange.operations.actions.clock import ClockChange
from exchange.operations.actions.entry import OtherOrder
from exchange.operations.actions.market import (
    ActivityChange,
    HandBackQuote,
    NewSymbol,
    Quote,
    Shock,
)
from exchange.operations.actions.orders import Break, Fill, SupervisoryCancel
from exchange.operations.actions.risk import LiftKillSwitch, TripKillSwitch
from exchange.operations.views import books, clients, clock, market, orders, positions, risk
from exchange.settings import Fault

_SYMBOL = "/api/symbols/{symbol}"

router = new_router()
_action, _view = partial(offer_action, router), partial(offer_view, router)


@router.post("/api/reset")
async def reset(exchange: Running) -> clock.ClockState:
    """Returns the exchange to its state at start, and disconnects every client."""
    exchange.reset()
    return clock.read_clock(exchange)


_action(f"PUT {_SYMBOL}/away/{{venue}}", Quote, "set_away_quote")
_view(f"{_SYMBOL}/away", books.read_away_quotes)
_view(f"{_SYMBOL}/book", books.read_book)

_view(f"{_SYMBOL}/activity", market.read_activity)
_action(f"PUT {_SYMBOL}/activity", ActivityChange, "set_activity")
_action(f"DELETE {_SYMBOL}/away/{{venue}}", HandBackQuote, "hand_back_quote")
_action(f"POST {_SYMBOL}/shock", Shock, "shock")
_view("/api/replay", market.read_replay)

_action("POST /api/symbols", NewSymbol, "add_symbol")
_view(_SYMBOL, market.read_symbol)
_action(f"POST {_SYMBOL}/halt", trading.Halt, "halt", needs_body=False)
_action(f"POST {_SYMBOL}/resume", trading.Resumption, "resume", needs_body=False)
_action(f"POST {_SYMBOL}/pause", trading.Pause, "pause")
_action(f"PUT {_SYMBOL}/reference-price", trading.ReferencePrice, "set_reference_price")
_action(f"PUT {_SYMBOL}/short-sale-test", trading.ShortSaleTest, "set_short_sale_test")
_action(f"POST {_SYMBOL}/corporate-actions", trading.CorporateAction, "announce")
_action(f"POST {_SYMBOL}/ipo", trading.Ipo, "ipo")
_action(f"POST {_SYMBOL}/ipo/release", trading.IpoRelease, "release_ipo", needs_body=False)
_action(f"POST {_SYMBOL}/ipo/postpone", trading.IpoPostponement, "postpone_ipo", needs_body=False)
_action("POST /api/trades/{match_number}/break", Break, "break_trade", needs_body=False)
_action("POST /api/circuit-breaker", trading.CircuitBreaker, "trip_circuit_breaker")


@router.get("/api/orders", description=orders.find_orders.__doc__)
async def find_orders(
    exchange: Running,
    account: str | None = None,
    token: str | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> orders.Orders:
    return orders.find_orders(exchange, account, token, limit)


_action("POST /api/orders", OtherOrder, "enter_order")
_view("/api/orders/{order_id}", orders.read_order, response_model_exclude_unset=True)
_action("POST /api/orders/{order_id}/fill", Fill, "fill_order", needs_body=False)
_action("POST /api/orders/{order_id}/cancel", SupervisoryCancel, "cancel_order")

_view("/api/clock", clock.read_clock)
_action("POST /api/clock", ClockChange, "change_clock")

_view("/api/accounts", clients.list_accounts)
_view("/api/positions", positions.list_positions)

_view("/api/exposures", risk.list_exposures)
_action("POST /api/kill-switch/trip", TripKillSwitch, "trip_kill_switch")
_action("POST /api/kill-switch/lift", LiftKillSwitch, "lift_kill_switch")


@router.get("/api/warnings", description=clients.list_warnings.__doc__)
async def list_warnings(
    exchange: Running,
    account: str | None = None,
    limit: Annotated[int, Query(ge=1, le=MAX_WARNINGS)] = 100,
) -> clients.Warnings:
    return clients.list_warnings(exchange, account, limit)


_view("/api/faults", clients.list_faults)


@router.post("/api/faults")
async def inject_fault(exchange: Running, body: Fault) -> clients.Injected:
    """Injects a fault at once, for clients that are logged in and for those that come later."""
    with refusals():
        return clients.injected(exchange.faults.add(body))


@router.delete("/api/faults")
async def clear_faults(exchange: Running) -> clients.Faults:
    """Removes every fault, even those of the settings, which a reset restores."""
    exchange.clear_faults()
    return clients.list_faults(exchange)


@router.delete("/api/faults/{fault_id}")
async def remove_fault(exchange: Running, fault_id: int) -> clients.Faults:
    """Removes one fault, and returns those that are left."""
    try:
        exchange.remove_fault(fault_id)
    except ValueError as error:
        raise HTTPException(404, str(error)) from None
    return clients.list_faults(exchange)
