"""The risk checks and the kill switch of one port or firm, and its exposure."""

from collections import deque
from decimal import Decimal
from typing import Final, NamedTuple

from exchange.core.book import Book
from exchange.core.prices import DOLLAR
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.terms import SECOND_NS, Peg, Side, Terms
from exchange.settings.risk import RiskSettings

WARNING_PERCENTS: Final = (50, 75, 85, 90, 95)
_SHORT: Final = (Side.SELL_SHORT, Side.SELL_SHORT_EXEMPT)

# By the key that sets the check. {} stands for "port" or "firm".
_WHYS: Final = {
    "kill_switch": (RejectCause.KILL_SWITCH, "The {}'s kill switch is tripped."),
    "messages_per_second": (RejectCause.PORT_MESSAGE_RATE, "The {} is over its message rate."),
    "symbol_messages_per_second": (
        RejectCause.SYMBOL_MESSAGE_RATE,
        "The {} is over its message rate in this symbol.",
    ),
    "restricted": (RejectCause.RESTRICTED_STOCK, "The symbol is on the {}'s restricted list."),
    "short_sale_restricted": (
        RejectCause.SHORT_SALE_RESTRICTED,
        "The {} may not sell this symbol short.",
    ),
    "max_shares": (RejectCause.ORDER_SIZE, "It has more shares than the {} allows in one order."),
    "fat_finger_percent": (
        RejectCause.FAT_FINGER,
        "Its limit is a greater percentage through the NBBO than the {} allows.",
    ),
    "fat_finger_dollars": (
        RejectCause.FAT_FINGER,
        "Its limit is more dollars through the NBBO than the {} allows.",
    ),
    "max_order_value": (
        RejectCause.ORDER_VALUE,
        "Its value is over the {}'s limit for one order, or there is no price to value it at.",
    ),
    "max_executed_exposure": (
        RejectCause.EXECUTED_EXPOSURE,
        "The day's executions have reached the {}'s limit.",
    ),
    "max_open_exposure": (
        RejectCause.OPEN_EXPOSURE,
        "It would take open orders over the {}'s limit, or there is no price to value it at.",
    ),
    "max_gross_exposure": (
        RejectCause.GROSS_EXPOSURE,
        "It would take gross exposure over the {}'s limit, or there is no price to value it at.",
    ),
}
_REASONS: Final = {
    (kind, key): RejectReason(f"risk.{key}", why.format(kind), cause)
    for kind in ("port", "firm")
    for key, (cause, why) in _WHYS.items()
}


class Proposal(NamedTuple):
    """An order as it would stand after an enter, a replace or a modify."""

    book: Book
    side: Side
    shares: int  # for the whole chain
    limit: int
    terms: Terms
    share_value: int  # 0 if there is no price to go by
    added: int  # to the open exposure


class Checks:
    """Checks the orders of one port or firm. With no settings it is only a kill switch."""

    def __init__(self, kind: str, name: str, settings: RiskSettings | None = None) -> None:
        self.kind, self.name, self.settings = kind, name, settings
        self.tripped = False
        self.executed = self.open = 0  # buys plus sells, in the units of a price
        self.after_match = 0  # `executed` counts the trades with a higher match number
        self._restricted = frozenset(settings.restricted if settings else ())
        self._no_short_sales = frozenset(settings.short_sale_restricted if settings else ())
        self._times: dict[str, deque[int]] = {}  # of the last second's messages; "" is all symbols

    def reason(self, key: str) -> RejectReason:
        return _REASONS[self.kind, key]

    def reject_reason(self, order: Proposal, now: int) -> RejectReason | None:
        """Count a message, and return the reason of the first check that it fails."""
        if self.tripped:
            return self.reason("kill_switch")
        if (limits := self.settings) is None:
            return None
        key = (
            self._check_rates(limits, order.book.symbol, now)
            or self._check_order(limits, order)
            or _check_fat_finger(limits, order)
            or self._check_dollars(limits, order)
        )
        return self.reason(key) if key else None

    def marking_reject_reason(self, symbol: str, side: Side) -> RejectReason | None:
        barred = side in _SHORT and symbol in self._no_short_sales
        return self.reason("short_sale_restricted") if barred else None

    def add_executed(self, value: int) -> list[int]:
        """Count a fill, and return the percentages of the kill switch's limit that it reaches.

        The last is 100 if the switch must trip. The value is negative for a broken trade.
        """
        before, self.executed = self.executed, self.executed + value
        if value < 0 or self.settings is None or self.settings.kill_switch is None:
            return []
        limit = self.settings.kill_switch * DOLLAR
        passed = [it for it in WARNING_PERCENTS if before * 100 < it * limit <= self.executed * 100]
        return [*passed, 100] if self.executed >= limit and not self.tripped else passed

    def _check_rates(self, limits: RiskSettings, symbol: str, now: int) -> str:
        counted = []
        for key, name, most in (
            ("messages_per_second", "", limits.messages_per_second),
            ("symbol_messages_per_second", symbol, limits.symbol_messages_per_second),
        ):
            if most is not None:
                times = self._times.setdefault(name, deque())
                while times and now - times[0] >= SECOND_NS:
                    times.popleft()
                if len(times) >= most:
                    return key
                counted.append(times)
        for times in counted:
            times.append(now)
        return ""

    def _check_order(self, limits: RiskSettings, order: Proposal) -> str:
        if order.book.symbol in self._restricted:
            return "restricted"
        if self.marking_reject_reason(order.book.symbol, order.side):
            return "short_sale_restricted"
        return "max_shares" if limits.max_shares and order.shares > limits.max_shares else ""

    def _check_dollars(self, limits: RiskSettings, order: Proposal) -> str:
        def is_over(value: int, most: Decimal | None) -> bool:
            return most is not None and (not order.share_value or value > most * DOLLAR)

        if is_over(order.shares * order.share_value, limits.max_order_value):
            return "max_order_value"
        if order.share_value and order.added <= 0:  # it adds no exposure
            return ""
        if (most := limits.max_executed_exposure) and self.executed >= most * DOLLAR:
            return "max_executed_exposure"
        if is_over(self.open + order.added, limits.max_open_exposure):
            return "max_open_exposure"
        if is_over(self.executed + self.open + order.added, limits.max_gross_exposure):
            return "max_gross_exposure"
        return ""


def _check_fat_finger(limits: RiskSettings, order: Proposal) -> str:
    percent, dollars = limits.fat_finger_percent, limits.fat_finger_dollars
    # The limit of a Primary or Midpoint Peg only caps a price that is inside the NBBO.
    if not (percent or dollars) or not order.limit or order.terms.peg not in (None, Peg.MARKET):
        return ""
    sign = 1 if order.side is Side.BUY else -1
    contra = order.book.national_best(-sign)
    through = sign * (order.limit - contra) if contra else 0
    if percent and through * 100 > contra * percent:
        return "fat_finger_percent"
    return "fat_finger_dollars" if dollars and through > dollars else ""
