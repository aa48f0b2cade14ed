"""Checks of market events, price bands and away quotes after a step."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Final, Self

from pydantic import RootModel, model_validator

from exchange.core.events import market as market
from exchange.core.events.recorded import Relayed
from exchange.core.quotes import AwayQuote
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import Phase
from exchange.inputs.problems import KeyedError
from exchange.inputs.values import one_of, read_choice
from exchange.scenarios.checks import Check, Mismatch, compare
from exchange.scenarios.fields import Count, Price, Word, listed, show_price
from exchange.scenarios.harness import Harness
from exchange.scenarios.one_line import OneLineModel
from exchange.scenarios.quotes import Quote, VenueQuote, show_quote

_IMBALANCE: Final = "imbalance"
# Each kind's values: those that are written as bare words, and those that need `key=`.
_KINDS: Final[dict[str, tuple[tuple[str, ...], tuple[str, ...]]]] = {
    "phase": (("phase",), ()),
    **dict.fromkeys(map(str, market.TradingState), (("code",), ())),
    "crossed": (("cross", "shares", "price"), ()),
    _IMBALANCE: (("cross",), ("paired", "buy", "sell", "reference", "near", "far")),
    "collars": (("lower", "upper"), ("reference", "extensions")),
    "short_sale_test": (("days_left",), ()),
    "circuit_breaker": (("level",), ()),
    "broken": ((), ()),
}
UNSPOKEN: Final = (market.SymbolListed, Relayed)
_PRICES: Final = ("price", "reference", "near", "far", "lower", "upper")


def _values(event: market.MarketEvent) -> tuple[str, tuple[object, ...]]:
    """Returns a market event's kind, and its values in the order of `_KINDS`."""
    match event:
        case market.PhaseChanged():
            return "phase", (event.phase,)
        case market.NightEnded():
            return "phase", (Phase.CLOSED,)
        case market.TradingStateChanged():
            return event.state, (event.code,)
        case market.Crossed():
            return "crossed", (event.cross, event.shares, event.price)
        case market.ImbalancePublished(imbalance_shares=excess):
            shares = event.paired_shares, max(excess, 0), max(-excess, 0)
            prices = event.reference_price, event.near_price, event.far_price
            return _IMBALANCE, (event.cross, *shares, *prices)
        case market.AuctionCollarsSet():
            return "collars", (event.lower, event.upper, event.reference_price, event.extensions)
        case market.ShortSaleTestChanged():
            return "short_sale_test", (event.days_left,)
        case market.CircuitBreakerTripped():
            return "circuit_breaker", (event.level,)
        case market.TradeBroken():
            return "broken", ()
    raise TypeError(f"no words for {type(event).__name__}")


class Announcement(OneLineModel):
    """A market event as a scenario writes it. Only the values that are written are compared."""

    form = "KIND and its values, as in crossed opening 100 11.00"
    mirror_pairs = (("buy", "sell"), ("lower", "upper"))

    kind: Annotated[str, one_of(_KINDS)]
    phase: Annotated[Phase, one_of(Phase)] | None = None
    code: Word | None = None
    cross: Annotated[Cross, one_of(Cross)] | None = None
    shares: Count | None = None
    price: Price | None = None
    paired: Count | None = None
    buy: Count | None = None
    sell: Count | None = None
    reference: Price | None = None
    near: Price | None = None
    far: Price | None = None
    lower: Price | None = None
    upper: Price | None = None
    extensions: Count | None = None
    days_left: Count | None = None
    level: Count | None = None

    @classmethod
    def of(cls, event: market.MarketEvent) -> Self:
        kind, values = _values(event)
        bare, keyed = _KINDS[kind]
        given: dict[str, Any] = dict(zip((*bare, *keyed), values, strict=True))
        return cls.model_construct(kind=kind, **given)

    @classmethod
    def slots_for(cls, words: list[str]) -> tuple[str, ...]:
        return ("kind", *_KINDS[read_choice(words[0], _KINDS)][0]) if words else ()

    def __str__(self) -> str:
        (bare, keyed), words = _KINDS[self.kind], [self.kind]
        for at, key in enumerate((*bare, *keyed)):
            if (value := getattr(self, key)) not in (None, ""):
                text = show_price(value) if key in _PRICES else str(value)
                words.append(text if key in bare and at == len(words) - 1 else f"{key}={text}")
        return " ".join(words)

    def matches(self, got: "Announcement") -> bool:
        return all(wanted in (None, getattr(got, key)) for key, wanted in self)

    @model_validator(mode="after")
    def _check(self) -> Self:
        bare, keyed = _KINDS[self.kind]
        for key in sorted(self.model_fields_set - {"kind", *bare, *keyed}):
            has = ", ".join((*bare, *keyed)) or "no values"
            raise KeyedError((key,), f'does not belong here; "{self.kind}" has {has}')
        return self


def announcements(harness: Harness, symbol: str) -> list[Announcement]:
    """Returns the step's market events, for this symbol or the whole market.

    Imbalances come every second, so only the last is kept.
    """
    spoken = (each for each in harness.market_events if not isinstance(each, UNSPOKEN))
    events = [each for each in spoken if getattr(each, "symbol", symbol) == symbol]
    imbalances = [each for each in events if isinstance(each, market.ImbalancePublished)]
    return [
        Announcement.of(each)
        for each in events
        if not isinstance(each, market.ImbalancePublished) or each is imbalances[-1]
    ]


class Market(RootModel[Annotated[tuple[Announcement, ...], listed("nothing")]], Check):
    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]:
        wanted, got = self.root, announcements(harness, symbol)
        if wanted and all(each.kind != _IMBALANCE for each in wanted):
            got = [each for each in got if each.kind != _IMBALANCE]
        same = [one.matches(other) for one, other in zip(wanted, got, strict=False)]
        if len(wanted) != len(got) or not all(same):
            subject = f"market events of {symbol}"
            yield Mismatch(subject, list(map(str, wanted)), list(map(str, got)), same)


class Bands(Quote, Check):
    form: ClassVar[str] = 'LOWER x UPPER, as in 10.45 x 11.55, with "none" for no band'

    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]:
        limits = harness.book(symbol).bands.limits
        return compare(f"price bands of {symbol}", [str(self)], [show_quote(limits[-1], limits[1])])


def _show_venues(quotes: list[tuple[str, AwayQuote]]) -> list[str]:
    """Lists the venues' quotes, leaving out an empty venue and the size of an empty side."""
    rows = []
    for mic, quote in quotes:
        sizes = {
            "bid_size": quote.price(1) and quote.bid_size,
            "ask_size": quote.price(-1) and quote.ask_size,
            "midpoint_buy_size": quote.midpoint_buy_size,
            "midpoint_sell_size": quote.midpoint_sell_size,
        }
        if words := [f"{key}={size}" for key, size in sizes.items() if size]:
            rows.append((mic, show_quote(quote.price(1), quote.price(-1)), " ".join(words)))
    return [f"{prices} venue={mic} {sizes}" for mic, prices, sizes in sorted(rows)]


class AwayBook(RootModel[Annotated[tuple[VenueQuote, ...], listed("empty")]], Check):
    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]:
        expected = _show_venues([(each.venue, each.for_core()) for each in self.root])
        actual = _show_venues(list(harness.book(symbol).away.quotes.items()))
        return compare(f"away book of {symbol}", expected, actual)
