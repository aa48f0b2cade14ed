"""Logs the core's rejects, each with its reason and its fix. It is on the order path."""

from typing import Final

from exchange.core.events import AnyEvent, Rejected, ReplaceRejected
from exchange.core.reasons import RejectCause
from exchange.inputs.text import printable
from exchange.log import log

_ELIGIBILITY: Final = "docs/rules.md lists what each order type and protocol takes"
_USUAL_FIX: Final = "change the order so that it meets the rule"
FIXES: Final = {
    RejectCause.SYMBOL: "send a listed symbol, or add this one with `serve --symbols`",
    RejectCause.SIDE: "send a side that this order may have",
    RejectCause.SHARES: "send at least 1 share",
    RejectCause.TOO_MANY_SHARES: "split it into smaller orders",
    RejectCause.PRICE: "send a limit near the market, in the symbol's price increment",
    RejectCause.ORDER_TYPE: f"use another order type or port; {_ELIGIBILITY}",
    RejectCause.TIME_IN_FORCE: f"use another time in force; {_ELIGIBILITY}",
    RejectCause.MINIMUM_QUANTITY: "change the minimum quantity, or leave it out",
    RejectCause.RESERVE: "change the displayed size, or leave it out",
    RejectCause.PEG: f"change the peg or its offset; {_ELIGIBILITY}",
    RejectCause.NO_PEG_PRICE: "send a limit order, or first set a quote with `openbell quote`",
    RejectCause.MIDPOINT_CROSSED: "send it again once the NBBO is not crossed",
    RejectCause.MIDPOINT_PRICE: "use another order type at $1 or less",
    RejectCause.ATTRIBUTE: f"leave the attribute out; {_ELIGIBILITY}",
    RejectCause.ROUTING: "leave the route out, or the terms that cannot be routed",
    RejectCause.DESTINATION: "use a routing option or venue from docs/routing.md",
    RejectCause.CROSS: "send an order that the cross takes, before its cut-off",
    RejectCause.TOO_AGGRESSIVE: "price it within the cross's reference prices",
    RejectCause.SELF_MATCH: "change the self-match instruction, or leave it out",
    RejectCause.NO_CLOSING_REFERENCE: "send it before the cut-off for on-close orders",
    RejectCause.CLOSED: "send it in its port's session; `openbell clock` moves the time",
    RejectCause.OUTSIDE_HOURS: "send it in its own hours; `openbell clock` moves the time",
    RejectCause.HALTED: "wait for trading to resume, or use `openbell resume`",
    RejectCause.OTHER: "remove the injected fault, or raise the limit that the reason names",
    RejectCause.ORDER_SIZE: "split it into smaller orders, or raise risk.max_shares",
    RejectCause.ORDER_VALUE: "send a smaller order with a limit, or raise risk.max_order_value",
    RejectCause.FAT_FINGER: "send a limit nearer the NBBO",
    RejectCause.RESTRICTED_STOCK: "trade another symbol, or take this one off risk.restricted",
    RejectCause.SHORT_SALE_RESTRICTED: "take the symbol off risk.short_sale_restricted",
    RejectCause.PORT_MESSAGE_RATE: "send fewer orders in each second of exchange time",
    RejectCause.SYMBOL_MESSAGE_RATE: "send fewer orders in this symbol in each second",
    RejectCause.EXECUTED_EXPOSURE: "wait for the next day, or raise risk.max_executed_exposure",
    RejectCause.OPEN_EXPOSURE: "cancel open orders, or raise risk.max_open_exposure",
    RejectCause.GROSS_EXPOSURE: "cancel open orders, or raise risk.max_gross_exposure",
    RejectCause.KILL_SWITCH: "have the operator lift it: POST /api/kill-switch/lift",
}


def log_rejects(batch: list[AnyEvent]) -> None:
    """Logs each reject of a client's request. The log itself limits their rate."""
    for event in batch:
        if isinstance(event, Rejected):
            _log("order rejected", event, event.order.token)
        elif isinstance(event, ReplaceRejected):
            _log("replace rejected", event, event.token)


def _log(what: str, event: Rejected | ReplaceRejected, token: bytes) -> None:
    order = event.order
    if order.account.port:
        log.info(
            what,
            port=order.account.port,
            account=order.account.name,
            token=printable(token.rstrip().decode("latin-1")),
            symbol=printable(order.symbol),
            rule=event.reason.rule,
            why=event.reason.why,
            fix=FIXES.get(event.cause, _USUAL_FIX),
        )
