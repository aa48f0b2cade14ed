"""Plays what a recording shows besides displayed orders: hidden trades, crosses and states.

The recording fixes each price and size. A client's order takes part only where it is sure to have
had priority, and the recording's account stands in for everyone else.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

from exchange.core import matching
from exchange.core.book import Book
from exchange.core.commands import Command, Operation
from exchange.core.crosses import execution, interest
from exchange.core.events import Accepted, ExecutedInCross, Liquidity
from exchange.core.events.market import Crossed, TradingState, TradingStateChanged
from exchange.core.events.recorded import Relayed
from exchange.core.lifecycle import amendments, last_sale, pending
from exchange.core.order import BookEntry, Order
from exchange.core.policy import Account
from exchange.core.prices import crosses
from exchange.core.reasons import Reason
from exchange.core.regulation import halts, short_sale
from exchange.core.status import Halt
from exchange.core.terms import Cross, OrderType, Side, Terms, TimeInForce
from exchange.core.trading_day import expiry
from exchange.core.trading_day.schedule import Phase, TradingDay

AS_RECORDED: Final = Reason("replay", "It stands in for an order that the recording does not show.")
_FIRM: Final = "NSDQ"
_TERMS: Final = Terms(OrderType.NON_DISPLAYED, TimeInForce.IOC)
_FLAGS: Final = {
    Cross.OPENING: Liquidity.OPENING_CROSS,
    Cross.CLOSING: Liquidity.CLOSING_CROSS,
    Cross.HALT: Liquidity.HALT_CROSS,
}


@dataclass(slots=True)
class PrintTrade(Operation):
    """Print a trade with a hidden order. Clients' orders that had priority take their share."""

    account: Account
    shares: int
    price: int


@dataclass(slots=True)
class PrintCross(Operation):
    """Print a cross. Clients' market orders, and those at better prices, execute in it."""

    account: Account
    shares: int
    price: int
    cross: Cross


@dataclass(slots=True)
class AwaitCross(Operation):
    """Have orders for a cross wait for the recorded one, in place of the exchange's own."""

    cross: Cross
    day: TradingDay  # for its cut-offs


@dataclass(slots=True)
class GiveUpCross(Operation):
    """Let the exchange run its own cross, if the recorded one has not come."""

    cross: Cross


@dataclass(slots=True)
class MeetQuote(Operation):
    """Fill the clients' orders that another market's quote locks or crosses, up to its size."""

    account: Account
    shares: int
    price: int
    sign: int  # of the quote


@dataclass(slots=True)
class SetTradingState(Operation):
    """Halt, pause or reopen a symbol. No timer is set, since the recording says when it ends."""

    state: TradingState
    code: str


@dataclass(slots=True)
class SetShortSaleDays(Operation):
    days_left: int


@dataclass(slots=True)
class Relay(Operation):
    """Pass a recorded message on to market data."""

    message: bytes
    market_wide: bool


@dataclass(slots=True)
class Withdraw(Operation):
    """Cancel one of the background market's own orders, even if it is locked into a cross."""

    order_id: int


def _withdraw(command: Withdraw, book: Book) -> None:
    order = book.exchange_state.orders[command.order_id]
    book.cancel(order, order.leaves, amendments.REQUESTED)


def _print_trade(command: PrintTrade, book: Book) -> None:
    if not book.trading:  # the operator has halted it
        return
    # The recording had both a buyer and a seller at this price, whichever of them was resting.
    account, left, price = command.account, command.shares, command.price
    for sign in (1, -1):
        left -= _take(account, sign, left, price, book, hidden_at_price=False)
    if left:
        buyer = _stand_in(account, 1, left, price, book)
        seller = _stand_in(account, -1, left, price, book)
        flags = Liquidity.ADDED_NON_DISPLAYED, Liquidity.REMOVED
        matching.record_trade(buyer, seller, left, price, book, flags, (AS_RECORDED, AS_RECORDED))


def _meet_quote(command: MeetQuote, book: Book) -> None:
    _take(command.account, command.sign, command.shares, command.price, book, hidden_at_price=True)


def _take(
    account: Account, sign: int, shares: int, price: int, book: Book, hidden_at_price: bool
) -> int:
    """Execute against the clients' orders that are ahead of all recorded ones; give the shares."""
    if not (shares and book.trading and book.sides[-sign].reaches(price)):
        return 0
    probe = _order(0, account, sign, shares, price, book)
    found: list[matching.Candidate] = []
    for entry, at in matching.candidates(probe, price, book, False):
        if _is_recorded(entry.order, account):
            break
        if at and (hidden_at_price or at != price or entry.displayed == price):
            found.append((entry, at))
    steps = matching.plan(probe, shares, found, book)
    taken = sum([step[2] for step in steps])
    if taken:
        matching.execute(_stand_in(account, sign, taken, price, book), steps, book)
    return taken


def _print_cross(command: PrintCross, book: Book) -> None:
    state, price, cross = book.exchange_state, command.price, command.cross
    shares = command.shares if price else 0
    everyone = interest.gather(book, cross) if shares else []
    buys, sells = _allocate(everyone, 1, command), _allocate(everyone, -1, command)
    while shares:
        size = min([shares, *[side[-1][1] for side in (buys, sells) if side]])
        pair = [_next_in_cross(buys, 1, size, command, book)]
        pair.append(_next_in_cross(sells, -1, size, command, book))
        state.match_number += 1
        for order, entry in pair:
            _fill_in_cross(order, entry, size, command, book)
        shares -= size
    state.match_number += 1
    printed = Crossed(state.time, book.symbol, cross, command.shares, price, state.match_number)
    state.events.append(printed)
    if command.shares and price:
        last_sale.record_sale(book, price)
        if cross is Cross.CLOSING:
            book.official_close = price
    if (day := book.recorded_crosses.get(cross)) and state.time >= _time_of(cross, day):
        _end_wait(cross, book)


def _await_cross(command: AwaitCross, book: Book) -> None:
    book.recorded_crosses[command.cross] = command.day


def _give_up_cross(command: GiveUpCross, book: Book) -> None:
    state, cross = book.exchange_state, command.cross
    if (day := book.recorded_crosses.get(cross)) is None:
        return
    if state.day is not None and state.time < _time_of(cross, day):  # the schedule will run it
        del book.recorded_crosses[cross]
        return
    if not book.halted and any(order.terms.cross is cross for order in book.waiting):
        execution.run(book, cross)
    _end_wait(cross, book)


def _time_of(cross: Cross, day: TradingDay) -> int:
    return day.open if cross is Cross.OPENING else day.close


def _end_wait(cross: Cross, book: Book) -> None:
    """Do for the orders that waited what the schedule does after its own cross."""
    waited = [it for it in book.waiting if pending.awaited_cross(it.terms, book) is cross]
    execution.clear(book, cross, execution.LEFT_OVER[cross])
    del book.recorded_crosses[cross]
    if book.exchange_state.phase is Phase.POST_MARKET:
        expiry.end_market_hours(book, [order for order in waited if order.leaves])
    if cross is Cross.OPENING:
        execution.release_at_open(book)
    else:
        execution.release(book)


def _allocate(
    everyone: list[interest.Interest], sign: int, command: PrintCross
) -> list[tuple[interest.Interest, int]]:
    """List one side's clients that are sure to execute, and their shares. The first is last."""
    sure = [
        each
        for each in everyone
        if each.sign == sign
        and each.role is not interest.Role.IMBALANCE_ONLY
        and not _is_recorded(each.order, command.account)
        and (not each.price or crosses(sign, each.price, command.price))
    ]
    sure.sort(key=lambda each: (each.price != 0, -sign * each.price, each.timestamp), reverse=True)
    return [(each, each.shares) for each in sure]


def _next_in_cross(
    side: list[tuple[interest.Interest, int]], sign: int, size: int, command: PrintCross, book: Book
) -> tuple[Order, BookEntry | None]:
    if not side:
        return _stand_in(command.account, sign, size, command.price, book), None
    each, left = side.pop()
    if left > size:
        side.append((each, left - size))
    return each.order, each.entry


def _fill_in_cross(
    order: Order, entry: BookEntry | None, shares: int, command: PrintCross, book: Book
) -> None:
    state, reference, displayed = book.exchange_state, 0, 0
    if entry is not None:
        book.remove_from_level(entry, shares)
        book.depleted[order] = None
        reference, displayed = entry.reference, entry.displayed
    book.reduce_leaves(order, shares)
    order.executed += shares
    trade = shares, command.price, order.leaves, _FLAGS[command.cross], state.match_number
    why = execution.FILLED[command.cross]
    state.events.append(ExecutedInCross(state.time, order, why, *trade, reference, displayed))


def _set_trading_state(command: SetTradingState, book: Book) -> None:
    if command.state is not TradingState.TRADING:
        halts.halt(book, command.code, command.state)
        return
    # Clients' orders may still need a Halt Cross. An empty one was not in the recording.
    events = book.exchange_state.events
    first = len(events)
    halts.reopen(book)
    events[first:] = [it for it in events[first:] if not isinstance(it, Crossed) or it.shares]
    if command.code and book.halt.code != command.code:
        book.halt = Halt(TradingState.TRADING, command.code)
        for event in events[first:]:
            if isinstance(event, TradingStateChanged):
                event.code = command.code


def _set_short_sale_days(command: SetShortSaleDays, book: Book) -> None:
    if book.rulebook.protections.short_sale_test:
        short_sale.set_days_left(book, command.days_left)


def _relay(command: Relay, book: Book) -> None:
    symbol = "" if command.market_wide else book.symbol
    book.exchange_state.events.append(Relayed(command.time, symbol, command.message))


def _is_recorded(order: Order, account: Account) -> bool:
    return not order.account.port and order.account.name == account.name


def _order(number: int, account: Account, sign: int, shares: int, price: int, book: Book) -> Order:
    side = Side.BUY if sign > 0 else Side.SELL
    order = Order(number, account, b"", book.symbol, side, shares, price, _TERMS, _FIRM, None)
    order.sweeping = True  # the recording has met the other markets' quotes already
    return order


def _stand_in(account: Account, sign: int, shares: int, price: int, book: Book) -> Order:
    """Accept an order that the caller executes in full at once."""
    state = book.exchange_state
    order = _order(state.new_reference(), account, sign, shares, price, book)
    state.add(order)
    state.events.append(
        Accepted(state.time, order, AS_RECORDED, order.id, shares, price, False, False)
    )
    return order


ACTIONS: Final[dict[type[Command], Callable[[Any, Book], None]]] = {
    PrintTrade: _print_trade,
    PrintCross: _print_cross,
    AwaitCross: _await_cross,
    GiveUpCross: _give_up_cross,
    MeetQuote: _meet_quote,
    SetTradingState: _set_trading_state,
    SetShortSaleDays: _set_short_sale_days,
    Relay: _relay,
    Withdraw: _withdraw,
}
