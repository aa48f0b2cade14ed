"""The Night Session's rules on entry: its ports, order types, routing options and static bands."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import DOLLAR
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.routing.strategies import DESTINATIONS
from exchange.core.routing.venues import BX, PSX
from exchange.core.terms import Cross, OrderType
from exchange.core.trading_day.schedule import Phase

BAND_PERCENT: Final = 20
_ORDER_TYPES: Final = (
    OrderType.PRICE_TO_COMPLY,
    OrderType.PRICE_TO_DISPLAY,
    OrderType.NON_DISPLAYED,
    OrderType.POST_ONLY,
)
_ROUTES: Final = frozenset(
    ["SCAN", "SKIP", "STGY", "SKNY", "SAVE", "SOLV", "CART", "RFTY"]
    + [code for code, mic in DESTINATIONS.items() if mic not in (BX, PSX)]  # those two are closed
)

DAY_PORT: Final = RejectReason(
    "4702(a)", "Only a night port takes orders in the Night Session.", RejectCause.CLOSED
)
NIGHT_PORT: Final = RejectReason(
    "4702(a)", "A night port takes orders only in the Night Session.", RejectCause.CLOSED
)
NOT_AT_NIGHT: Final = RejectReason(
    "4702(a)", "The Night Session takes only limit orders with no peg.", RejectCause.OUTSIDE_HOURS
)
NO_CROSS: Final = RejectReason(
    "4702(a)", "The Night Session takes no order for the open or the close.", RejectCause.CROSS
)
NO_SUCH_ROUTE: Final = RejectReason(
    "4758(a)", "This routing option is not offered in the Night Session.", RejectCause.DESTINATION
)
OUTSIDE_BANDS: Final = RejectReason(
    "4120(b)(1)(C)(ii)", "It is priced outside the Night Session's static bands.", RejectCause.PRICE
)


def reject_reason(order: Order, book: Book) -> RejectReason | None:
    """Say why the Night Session's rules bar an order now, or give None if they do not."""
    night, terms, port = book.rulebook.night, order.terms, order.account.port
    if night is None:
        return None
    if book.exchange_state.phase is not Phase.NIGHT:
        return NIGHT_PORT if port in night.ports else None
    if port and port not in night.ports:  # the operator's orders have no port
        return DAY_PORT
    if terms.cross is Cross.OPENING or terms.cross is Cross.CLOSING:
        return NO_CROSS
    if terms.peg or terms.discretion_peg or terms.order_type not in _ORDER_TYPES:
        return NOT_AT_NIGHT
    if terms.route and terms.route not in _ROUTES:
        return NO_SUCH_ROUTE
    return OUTSIDE_BANDS if _is_outside_bands(order, book) else None


def _is_outside_bands(order: Order, book: Book) -> bool:
    """Whether an order's limit or discretion is beyond a band. With no close, there are none."""
    close = book.previous_close
    if not (close and book.rulebook.protections.price_bands):
        return False
    sale = book.bands.evening_sale or close
    low, high = min(close, sale), max(close, sale)
    least = DOLLAR if close < DOLLAR else 3 * DOLLAR
    lower = low - max(low * BAND_PERCENT // 100, least)
    upper = high + max(high * BAND_PERCENT // 100, least)
    end = order.terms.discretion_price or order.limit
    return not (lower <= order.limit <= upper and lower <= end <= upper)
