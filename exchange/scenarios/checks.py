"""Checks of the book, the NBBO and orders' histories after a step.

A new kind of check is a subclass of `Check`, and a line in `model.Step`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Annotated, ClassVar, Final, NamedTuple

from pydantic import RootModel

from exchange.core import events, terms
from exchange.core.book import Book
from exchange.inputs.values import one_of
from exchange.monitoring.history import event_name
from exchange.scenarios.fields import Count, OrderName, Price, Side, listed, show_price
from exchange.scenarios.harness import Harness
from exchange.scenarios.one_line import Flags, OneLineModel
from exchange.scenarios.quotes import Quote, show_quote

EVENT_NAMES: Final = {
    kind: event_name(kind)
    for kind in vars(events).values()
    if isinstance(kind, type)
    and issubclass(kind, events.Event)
    and kind not in (events.Event, events.Withdrawn)
}


class Mismatch(NamedTuple):
    subject: str
    expected: list[str]
    actual: list[str]
    same: list[bool]  # row by row, as far as both go


class Check(ABC):
    def orders(self) -> list[str]:
        """Returns the names of the orders that the check mentions."""
        return []

    @abstractmethod
    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]: ...


def compare(subject: str, expected: list[str], actual: list[str]) -> Iterator[Mismatch]:
    if expected != actual:
        same = [one == other for one, other in zip(expected, actual, strict=False)]
        yield Mismatch(subject, expected, actual, same)


def show_place(shares: int, ranked: int, displayed: int) -> str:
    shown = f" displayed={show_price(displayed)}" if displayed else " hidden"
    return f"{shares} {show_price(ranked)}{'' if displayed == ranked else shown}"


def show_book(harness: Harness, symbol: str, depth: int | None = None) -> list[str]:
    """Lists the bids and then the offers, each in priority order and cut short at `depth`."""
    rows = []
    for side, sign in ((terms.Side.BUY, 1), (terms.Side.SELL, -1)):
        for at, entry in enumerate(harness.book(symbol).sides[sign].entries()):
            if at == depth:
                rows.append("...")
                break
            place = show_place(entry.shares, entry.ranked, entry.displayed)
            rows.append(f"{harness.name_of(entry.order)} {side} {place}")
    return rows


def show_nbbo(book: Book) -> str:
    return show_quote(book.national_best(1), book.national_best(-1))


class BookEntry(OneLineModel):
    form = "NAME SIDE SHARES RANKED [displayed=PRICE or hidden], as in A buy 100 11.00 hidden"
    slots = ("order", "side", "shares", "ranked")
    flags: ClassVar[Flags] = {"hidden": ("displayed", "none")}

    order: OrderName
    side: Side
    shares: Count
    ranked: Price
    displayed: Price | None = None  # None: where it ranks

    def __str__(self) -> str:
        displayed = self.ranked if self.displayed is None else self.displayed
        side = self.side.partition("_")[0]  # a short sale is an offer like any other
        return f"{self.order} {side} {show_place(self.shares, self.ranked, displayed)}"


class WholeBook(RootModel[Annotated[tuple[BookEntry, ...], listed("empty")]], Check):
    def orders(self) -> list[str]:
        return [entry.order for entry in self.root]

    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]:
        entries = sorted(self.root, key=lambda entry: entry.side is not terms.Side.BUY)
        return compare(f"book of {symbol}", list(map(str, entries)), show_book(harness, symbol))


class Nbbo(Quote, Check):
    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]:
        return compare(f"NBBO of {symbol}", [str(self)], [show_nbbo(harness.book(symbol))])


class LatestEvent(OneLineModel):
    form = "NAME EVENT [RULE], as in A repriced 4702(b)(1)(B)"

    order: OrderName
    event: Annotated[str, one_of(EVENT_NAMES.values())]
    rule: str | None = None

    @classmethod
    def read_words(cls, words: list[str]) -> dict[str, str]:
        """Reads NAME EVENT RULE, where the rule may be several words, as `Reg NMS 611(a)` is."""
        parts = filter(None, (*words[:2], " ".join(words[2:])))
        return dict(zip(("order", "event", "rule"), parts, strict=False))


class Histories(RootModel[Annotated[tuple[LatestEvent, ...], listed()]], Check):
    def orders(self) -> list[str]:
        return [latest.order for latest in self.root]

    def mismatches(self, harness: Harness, symbol: str) -> Iterator[Mismatch]:
        for wanted in self.root:
            expected, actual = " ".join(filter(None, (wanted.event, wanted.rule))), []
            if event := harness.latest_event(wanted.order):
                name = EVENT_NAMES[type(event)]
                actual = [f"{name} {event.reason.rule}" if wanted.rule else name]
            yield from compare(f"latest event of {wanted.order}", [expected], actual)
