"""Submits the background market's orders and quotes, as the same commands that clients use."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Cancel, Enter, SetAwayQuote
from exchange.core.order import Order
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.quotes import AwayQuote
from exchange.core.recorded import Withdraw
from exchange.core.terms import OrderType, Side, Terms
from exchange.sequencer import Sequencer

# They have no port, which keeps their orders out of the history, drop copies and faults.
BACKGROUND: Final = Account("MARKET", "", Policy(Protocol.RASH))
RECORDED: Final = Account("REPLAY", "", Policy(Protocol.OUCH, market_maker=True))
FIRM: Final = "NSDQ"
NO_QUOTE: Final = AwayQuote()


class Desk:
    """Trades for one background account. Call its methods inside a batch."""

    def __init__(self, sequencer: Sequencer, account: Account) -> None:
        self.sequencer = sequencer
        self._account = account
        sequencer.route_to_account(account, {})

    def adopt(self) -> list[Order]:
        """Take over and return this account's orders that were loaded from a data folder."""
        orders = [order for order in self.sequencer.engine.orders.values() if self.owns(order)]
        for order in orders:
            self.sequencer.route_to_account(order.account, {})  # it may be a copy
        return orders

    def owns(self, order: Order) -> bool:
        return not order.account.port and order.account.name == self._account.name

    def enter(
        self,
        book: Book,
        sign: int,
        shares: int,
        limit: int,
        terms: Terms,
        token: bytes = b"",
        firm: str = FIRM,
    ) -> Order:
        side, now = Side.BUY if sign > 0 else Side.SELL, self.sequencer.now
        command = Enter(now, self._account, token, book.symbol, side, shares, limit, terms, firm)
        reference = book.exchange_state.reference + 1
        orders = (event.order for event in self.sequencer.submit(command))
        return next(order for order in orders if order is not None and order.id >= reference)

    def cancel(self, order: Order, keep: int = 0) -> None:
        """Leave at most `keep` shares open. An Imbalance Only order goes whole, lock-in or not."""
        if order.leaves and order.terms.order_type is OrderType.IMBALANCE_ONLY:
            self.sequencer.submit(Withdraw(self.sequencer.now, order.symbol, order.id))
        elif order.leaves > keep:
            shares = order.executed + keep if keep else 0
            self.sequencer.submit(Cancel(self.sequencer.now, order.id, shares))

    def quote(self, book: Book, venue: str, quote: AwayQuote) -> None:
        if book.away.quotes.get(venue, NO_QUOTE) != quote:
            self.sequencer.submit(SetAwayQuote(self.sequencer.now, book.symbol, venue, quote))
