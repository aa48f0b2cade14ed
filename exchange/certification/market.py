"""Plays the other side of every trade, the away market, the operator and the clock."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any, Final

from exchange.certification.settings import Symbols, full_day
from exchange.core.commands import Cancel, Enter, Halt, Resume
from exchange.core.events import Accepted, AnyEvent, Broken, Executed, Rejected
from exchange.core.order import Order
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import BreakCause
from exchange.core.terms import SECOND_NS, SelfMatch, Side, Terms, TimeInForce
from exchange.risk.checks import Checks
from exchange.server import Exchange
from exchange.settings.risk import PortOrFirm, RiskSettings
from exchange.timekeeping import eastern
from protocols.prices import format_price, parse_price

_BID: Final = "10.95"
_OFFER: Final = "11.05"
_HOUSE: Final = Account("MARKET", "certify", Policy(Protocol.FIX))


class Market:
    """Trades against the client, and tracks the position that its answers are checked against."""

    def __init__(self, exchange: Exchange, note: Callable[[str], None]) -> None:
        self._exchange = exchange
        self._note = note
        self.symbols = Symbols.of(exchange.settings)
        self.symbol = self.symbols.first
        self._port = exchange.settings.ports[0].name
        exchange.sequencer.after_batch(self._observe)
        self.begin_session()

    def begin_session(self) -> None:
        self._exchange.sequencer.route_to_account(_HOUSE, {})
        self.positions: Counter[str] = Counter()
        self.traded: set[str] = set()  # the symbols in which the client may think it holds shares
        self._is_halted = False
        self.fills: list[Executed] = []
        self.answers: list[Accepted | Rejected] = []  # to the client's new orders

    def begin_case(self, earliest: time) -> None:
        if self.now.time() < earliest:
            self.move_to(earliest)
        self.use(self.symbols.first)

    @property
    def now(self) -> datetime:
        return eastern.to_datetime(self._exchange.sequencer.clock.now())

    def use(self, symbol: str, bid: str | None = _BID, offer: str | None = _OFFER) -> None:
        """Makes this the symbol of the steps that follow."""
        self.symbol = symbol
        self.quote(bid, offer)

    def quote(self, bid: str | None, offer: str | None) -> None:
        self._note(f"Another market quotes {self.symbol} {bid or 'none'} x {offer or 'none'}.")
        quote = AwayQuote(parse_price(bid or "0"), parse_price(offer or "0"))
        self._exchange.set_away_quote(self.symbol, "ARCX", quote)

    def sell(self, *sizes: int, price: str = _BID, route: str = "") -> None:
        """Sells to the best bids, in one write."""
        self._note(f"Another firm sells {', '.join(map(str, sizes))}.")
        self._enter(Side.SELL, sizes, price, Terms(time_in_force=TimeInForce.IOC, route=route))

    def buy(self, shares: int, price: str = _OFFER) -> None:
        self._note(f"Another firm buys {shares}.")
        self._enter(Side.BUY, (shares,), price, Terms(time_in_force=TimeInForce.IOC))

    def offer(self, shares: int, price: str, **terms: Any) -> None:
        self._note(f"Another firm offers {shares} at {price}.")
        self._enter(Side.SELL, (shares,), price, Terms(**terms))

    def cancel(self, order: Order) -> None:
        self._note(f"The exchange cancels order {order.id}.")
        self._exchange.cancel(order.id)

    def reduce(self, order: Order, shares: int) -> None:
        self._note(f"The exchange takes {shares} shares off order {order.id}.")
        left = order.executed + order.leaves - shares
        self._exchange.operate(lambda now: Cancel(now, order.id, left))

    def resting(self) -> list[Order]:
        """Lists the client's orders that are on the book."""
        orders = self._exchange.sequencer.engine.orders.values()
        return [each for each in orders if each.account.port == self._port and each.entries]

    def fill_half(self, order: Order) -> None:
        self._note(f"The exchange fills half of order {order.id}.")
        self._exchange.fill(order.id, (sum(entry.shares for entry in order.entries) + 1) // 2)

    def skip_numbers(self, to: int) -> None:
        """Moves the order reference and match numbers on, as a busy day would."""
        state = self._exchange.sequencer.engine.state
        state.reference, state.match_number = max(state.reference, to), max(state.match_number, to)

    @contextmanager
    def matching_from(self, match_number: int) -> Iterator[None]:
        """Numbers the next trades from this lower match number, which the day has not used."""
        state = self._exchange.sequencer.engine.state
        highest, state.match_number = state.match_number, match_number - 1
        try:
            yield
        finally:
            state.match_number = max(highest, state.match_number)

    def clear(self) -> None:
        """Clears the book, so that no order of one step gets in the way of the next."""
        for order in list(self._exchange.sequencer.engine.orders.values()):
            if order.account is not _HOUSE:
                self._note(f"The exchange cancels order {order.id}, which is left over.")
            self._exchange.cancel(order.id)

    def halt(self) -> None:
        self._note(f"{self.symbol} is halted.")
        self._exchange.operate(lambda now: Halt(now, self.symbol))
        self._is_halted = True

    def resume(self) -> None:
        self._note(f"{self.symbol} reopens through the Halt Cross.")
        self._exchange.operate(lambda now: Resume(now, self.symbol))
        self._is_halted = False

    def reopen(self) -> None:
        if self._is_halted:
            self.resume()

    def set_risk_checks(self, **limits: object) -> None:
        """Puts the keys of a `[[risk]]` table on the client's port."""
        self._note(f"The port gets risk checks: {', '.join(limits)}.")
        table, risk = (
            RiskSettings.model_validate({"port": self._port, **limits}),
            self._exchange.risk,
        )
        risk.checks["port", self._port] = Checks("port", self._port, table)
        risk.start()

    @contextmanager
    def self_match_by(self, account: Account, strategy: SelfMatch) -> Iterator[None]:
        """Changes a port's setting for a time, which the running exchange has no way to do."""
        self._note(f"Self-match prevention is by {strategy.replace('_', ' ')}.")
        policy = account.policy
        object.__setattr__(account, "policy", replace(policy, self_match=strategy))
        try:
            yield
        finally:
            object.__setattr__(account, "policy", policy)

    def trip_kill_switch(self) -> None:
        self._note("The port's kill switch trips.")
        self._exchange.trip_kill_switch(PortOrFirm(port=self._port))

    def lift_risk_checks(self) -> None:
        """Lifts the risk checks and the kill switch."""
        if self._exchange.risk.checks:
            self._note("The port's risk checks and kill switch are lifted.")
            self._exchange.risk.clear()
            self._exchange.sequencer.set_risk(None)

    def break_trade(self, index: int, cause: BreakCause = BreakCause.ERRONEOUS) -> None:
        fill = self.fills[index]
        self._note(f"The trade of {fill.shares} at {format_price(fill.price)} is broken.")
        self._exchange.break_trade(fill.match_number, cause)

    def wait(self, seconds: int) -> None:
        self._note(f"The clock moves to {self.now + timedelta(seconds=seconds):%H:%M:%S}.")
        self._exchange.advance_clock(seconds * SECOND_NS)

    def move_to(self, moment: time) -> None:
        """Moves the clock to this time today, or else tomorrow."""
        now = self.now
        self.wait((datetime.combine(now, moment, now.tzinfo) - now).seconds)

    def move_to_next_day(self, days: int) -> None:
        """Moves the clock to 09:00 on the first full trading day that is so many days away."""
        now = self.now
        morning = datetime.combine(full_day(now.date() + timedelta(days=days)), time(9))
        self._note(f"The clock moves to {morning:%H:%M:%S on %Y-%m-%d}.")
        self._exchange.advance_clock(eastern.from_datetime(morning) - eastern.from_datetime(now))

    def _enter(self, side: Side, sizes: tuple[int, ...], price: str, terms: Terms) -> None:
        sequencer, limit = self._exchange.sequencer, parse_price(price)
        sequencer.begin()
        for shares in sizes:
            now, symbol = sequencer.now, self.symbol
            sequencer.submit(Enter(now, _HOUSE, b"", symbol, side, shares, limit, terms, "MRKT"))
        sequencer.commit()

    def _observe(self, batch: list[AnyEvent]) -> None:
        for event in batch:
            if event.order is None or event.order.account.port != self._port:
                continue
            if isinstance(event, Executed):
                self.fills.append(event)
                self.traded.add(event.order.symbol)
                self.positions[event.order.symbol] += event.order.sign * event.shares
            elif isinstance(event, Broken):
                self.positions[event.order.symbol] -= event.order.sign * event.fill.shares
            elif type(event) is Accepted or type(event) is Rejected:
                self.answers.append(event)
