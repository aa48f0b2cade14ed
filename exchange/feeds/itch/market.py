"""Turns market events into ITCH messages, and writes the spin of each symbol's state."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final

from exchange.core.events.market import (
    AuctionCollarsSet,
    CircuitBreakerTripped,
    Crossed,
    ImbalancePublished,
    IpoAnnounced,
    MarketEvent,
    NightEnded,
    PhaseChanged,
    ShortSaleTestChanged,
    SymbolListed,
    TradeBroken,
    TradingState,
    TradingStateChanged,
)
from exchange.core.events.recorded import Relayed
from exchange.core.regulation import ipo
from exchange.core.rulebook import Security
from exchange.core.terms import SECOND_NS, Cross
from exchange.core.trading_day.schedule import Phase
from exchange.feeds.itch.listings import Listing, list_symbols, timestamp
from exchange.timekeeping import eastern
from protocols import itch
from protocols.layout import Layout

_STATES: Final = {
    TradingState.TRADING: b"T",
    TradingState.HALTED: b"H",
    TradingState.PAUSED: b"P",
    TradingState.QUOTING: b"Q",
}
_CROSSES: Final = {Cross.OPENING: b"O", Cross.CLOSING: b"C", Cross.HALT: b"H"}
_REG_SHO_ACTIONS: Final = {0: b"0", 2: b"1", 1: b"2"}  # by the days left
_SYSTEM_EVENTS: Final = {
    Phase.PRE_MARKET: (b"S",),
    Phase.MARKET_HOURS: (b"Q",),
    Phase.POST_MARKET: (b"M",),
    Phase.CLOSED: (b"E", b"C"),
}
_BREAKER_CARRIED_OVER: Final = "MWC0"
_BODY: Final = 11  # where a message's header ends
_TEST_SYMBOL: Final = re.compile("Z[A-Z]ZZT")


class MarketMessages:
    """Writes the ITCH messages that are not about orders.

    It tracks each symbol's state from events, since the engine may be days ahead of them.
    In a replay, `directory` has the recorded Stock Directory messages, and with `recorded_hours`
    the System Events come from the recording. A trade date begins with `first_phase`.
    """

    def __init__(
        self,
        securities: Iterable[Security],
        market_makers: Iterable[str],
        directory: Mapping[str, bytes],
        recorded_hours: bool,
        first_phase: Phase = Phase.PRE_MARKET,
    ) -> None:
        self._first_phase = first_phase
        self._ipos: set[str] = set()  # from the announcement to the end of the first day's trading
        self._recorded_directory, self._recorded_hours = dict(directory), recorded_hours
        self._securities = {each.symbol: each for each in securities}
        self._market_makers = sorted(market_makers)
        self.listings = list_symbols(self._securities)
        self._states = dict.fromkeys(self._securities, (TradingState.TRADING, ""))
        self._short_sale_days = dict.fromkeys(self._securities, 0)
        self._system_events: list[bytes] = []  # today's

    def begin_day(self, time: int, phase: Phase) -> list[bytes]:
        """Return the day's opening messages.

        They include the System Events up to `phase`, for an exchange that starts late.
        """
        self._system_events = []
        messages = [self._system_event(time, b"O"), *self._spin(time), *self._positions(time)]
        if self._recorded_hours:
            return messages
        for each, codes in _SYSTEM_EVENTS.items():
            messages += (self._system_event(time, code) for code in codes)
            if each is phase or phase is Phase.NIGHT:
                break
        return messages

    def snapshot(self, time: int) -> list[bytes]:
        return [*self._system_events, *self._spin(time)]

    def state(self) -> dict[str, Any]:
        symbols = {
            symbol: {"state": state, "code": code, "short_sale_days": self._short_sale_days[symbol]}
            for symbol, (state, code) in self._states.items()
        }
        state = {"symbols": symbols, "system_events": [it.hex() for it in self._system_events]}
        return {**state, "ipos": sorted(self._ipos)} if self._ipos else state

    def restore(self, state: dict[str, Any], time: int) -> list[bytes]:
        """Restore a saved `state`, and return the spin of the symbols added since."""
        self._system_events = [bytes.fromhex(each) for each in state["system_events"]]
        self._ipos = set(state.get("ipos", ()))
        for symbol, each in state["symbols"].items():
            self._states[symbol] = TradingState(each["state"]), each["code"]
            self._short_sale_days[symbol] = each["short_sale_days"]
        return self._introduce(time, [it for it in self.listings if it not in state["symbols"]])

    def translate(self, event: MarketEvent) -> list[bytes]:
        time = event.time
        match event:
            case PhaseChanged() | NightEnded():
                phase = event.phase if isinstance(event, PhaseChanged) else Phase.CLOSED
                return self._enter_phase(time, phase)
            case SymbolListed():
                return self._list(time, event.security)
            case IpoAnnounced():
                return self._announce_ipo(event)
            case TradingStateChanged():
                self._states[event.symbol] = event.state, event.code
                return [self._trading_action(time, event.symbol)]
            case ShortSaleTestChanged() if event.days_left != self._short_sale_days[event.symbol]:
                self._short_sale_days[event.symbol] = event.days_left
                return [self._reg_sho(time, event.symbol)]
            case ImbalancePublished():
                return [self._imbalance(event)]
            case Crossed():
                return [self._cross_trade(event)]
            case AuctionCollarsSet():
                return [self._collars(event)]
            case CircuitBreakerTripped():
                return [self._pack(itch.MWCB_STATUS, time, "", b"%d" % event.level)]
            case TradeBroken():
                return [self._pack(itch.BROKEN_TRADE, time, event.symbol, event.match_number)]
            case Relayed():
                return self._relay(time, event.symbol, event.message)
        return []

    def _list(self, time: int, security: Security) -> list[bytes]:
        symbol = security.symbol
        self._securities[symbol] = security
        self.listings[symbol] = Listing(len(self.listings) + 1, symbol)
        self._states[symbol], self._short_sale_days[symbol] = (TradingState.TRADING, ""), 0
        return self._introduce(time, [symbol])

    def _introduce(self, time: int, symbols: list[str]) -> list[bytes]:
        writers = self._directory, self._trading_action, self._reg_sho
        return [write(time, symbol) for write in writers for symbol in symbols]

    def _enter_phase(self, time: int, phase: Phase) -> list[bytes]:
        if phase is self._first_phase:
            self._carry_over()
        if phase in (Phase.PRE_MARKET, Phase.NIGHT):
            return self.begin_day(time, phase)
        return [self._system_event(time, code) for code in _SYSTEM_EVENTS[phase]]

    def _announce_ipo(self, event: IpoAnnounced) -> list[bytes]:
        """Flag the symbol as an IPO if that is news, halt it, and say when quoting will begin."""
        time, symbol = event.time, event.symbol
        is_news = symbol not in self._ipos
        self._ipos.add(symbol)
        self._states[symbol] = event.state, event.code
        release = 0, b"C", 0
        if event.quoting_time:
            release = eastern.since_midnight_ns(event.quoting_time) // SECOND_NS, b"A", event.price
        update = self._pack(
            itch.IPO_QUOTING_PERIOD, time, "", self.listings[symbol].stock, *release
        )
        directory = [self._directory(time, symbol)] if is_news else []
        return [*directory, self._trading_action(time, symbol), update]

    def _relay(self, time: int, symbol: str, message: bytes) -> list[bytes]:
        """Return a recorded message, unless the feed has said the same already."""
        body = message[_BODY:]
        if message.startswith(b"S"):
            if not self._recorded_hours or any(it[_BODY:] == body for it in self._system_events):
                return []
            return [self._system_event(time, body)]
        if message.startswith(b"R"):
            if self._recorded_directory.get(symbol, b"")[_BODY:] == body:
                return []
            self._recorded_directory[symbol] = message
        return [self._restamp(time, symbol, message)]

    def _restamp(self, time: int, symbol: str, message: bytes) -> bytes:
        locate = self.listings[symbol].locate if symbol else 0
        return message[:1] + locate.to_bytes(2) + bytes(2) + timestamp(time) + message[_BODY:]

    def _carry_over(self) -> None:
        """Advance each symbol to the new day, since the spin precedes the engine's events."""
        for symbol, (state, code) in self._states.items():
            self._short_sale_days[symbol] = max(self._short_sale_days[symbol] - 1, 0)
            if state is TradingState.HALTED and code.startswith("MWC"):
                self._states[symbol] = state, _BREAKER_CARRIED_OVER
            if code not in (ipo.NOT_YET_TRADING, ipo.QUOTING):
                self._ipos.discard(symbol)

    def _pack(self, layout: Layout, time: int, symbol: str, *fields: int | bytes) -> bytes:
        locate = self.listings[symbol].locate if symbol else 0
        return layout.struct.pack(layout.letter.encode(), locate, 0, timestamp(time), *fields)

    def _system_event(self, time: int, code: bytes) -> bytes:
        self._system_events.append(message := self._pack(itch.SYSTEM_EVENT, time, "", code))
        return message

    def _spin(self, time: int) -> Iterator[bytes]:
        for write in (self._directory, self._trading_action, self._reg_sho):
            for symbol in self.listings:
                yield write(time, symbol)

    def _directory(self, time: int, symbol: str) -> bytes:
        """Write a Stock Directory message: as recorded, or for a Global Select listing."""
        if recorded := self._recorded_directory.get(symbol):
            return self._restamp(time, symbol, recorded)
        security = self._securities[symbol]
        stock, tier, lot = self.listings[symbol].stock, b"%d" % security.tier, security.round_lot
        authenticity = b"T" if _TEST_SYMBOL.fullmatch(symbol) else b"P"
        # An exchange-traded product is an unleveraged index fund, and the rest is common stock.
        is_etp = security.exchange_traded_product
        kind, etp = ((b"Q", b"I "), (b"Y", 1)) if is_etp else ((b"C", b"Z "), (b"N", 0))
        is_ipo = b"Y" if symbol in self._ipos else b"N"
        issue = stock, b"Q", b"N", lot, b"N", *kind, authenticity, b"N", is_ipo, tier
        return self._pack(itch.STOCK_DIRECTORY, time, symbol, *issue, *etp, b"N")

    def _trading_action(self, time: int, symbol: str) -> bytes:
        (state, code), stock = self._states[symbol], self.listings[symbol].stock
        reason = code.encode("ascii", "replace").ljust(4)
        return self._pack(itch.TRADING_ACTION, time, symbol, stock, _STATES[state], b" ", reason)

    def _reg_sho(self, time: int, symbol: str) -> bytes:
        action = _REG_SHO_ACTIONS[self._short_sale_days[symbol]]
        return self._pack(itch.REG_SHO, time, symbol, self.listings[symbol].stock, action)

    def _positions(self, time: int) -> Iterator[bytes]:
        for symbol, listing in self.listings.items():
            for firm in self._market_makers:
                position = firm.encode(), listing.stock, b"Y", b"N", b"A"
                yield self._pack(itch.PARTICIPANT_POSITION, time, symbol, *position)

    def _cross_trade(self, event: Crossed) -> bytes:
        stock = self.listings[event.symbol].stock
        trade = event.shares, stock, event.price, event.match_number, _CROSSES[event.cross]
        return self._pack(itch.CROSS_TRADE, event.time, event.symbol, *trade)

    def _collars(self, event: AuctionCollarsSet) -> bytes:
        stock = self.listings[event.symbol].stock
        prices = (
            min(each, itch.MAX_PRICE) for each in (event.reference_price, event.upper, event.lower)
        )
        return self._pack(
            itch.AUCTION_COLLAR, event.time, event.symbol, stock, *prices, event.extensions
        )

    def _imbalance(self, event: ImbalancePublished) -> bytes:
        shares = event.paired_shares, abs(event.imbalance_shares), _direction(event)
        prices = event.far_price, event.near_price, event.reference_price
        cross = b"A" if event.extended_close else _CROSSES[event.cross]
        codes = cross, _variation(event.near_price, event.reference_price)
        stock = self.listings[event.symbol].stock
        return self._pack(itch.IMBALANCE, event.time, event.symbol, *shares, stock, *prices, *codes)


def _direction(event: ImbalancePublished) -> bytes:
    if event.paused:
        return b"P"
    if event.imbalance_shares:
        return b"B" if event.imbalance_shares > 0 else b"S"
    return b"N" if event.reference_price else b"O"


def _variation(near: int, reference: int) -> bytes:
    """Return the Price Variation Indicator: the Near price's distance from the reference price."""
    if not (near and reference):
        return b" "
    percent = abs(near - reference) * 100 // reference
    if percent < 10:
        return b"%d" % percent if percent else b"L"
    return b"A" if percent < 20 else b"B" if percent < 30 else b"C"
