"""Saves and loads each book's state, in parts that change at different rates.

Its orders are stored separately.
"""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exchange.core.book import Book
from exchange.core.commands import CorporateAction
from exchange.core.order import BookEntry, Order
from exchange.core.quotes import AwayMarket
from exchange.core.status import ExtendedClose
from exchange.store.forms import BANDS, HALT, QUOTE, SHORT_SALE
from exchange.store.json_values import Plain
from exchange.store.routed_orders import read_request, write_request
from exchange.store.tables import Tables


class BookWriter:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._seen: dict[Book, tuple[Any, ...]] = {}

    def write(self, book: Book, *, whole: bool) -> None:
        """Save the parts of a book that have changed.

        Pass `whole` unless the batch only entered and canceled orders, which leaves most parts as
        they were.
        """
        put, name, away = self._tables.put, f"book/{book.symbol}", book.away
        trades = book.bands.trades
        # An order can still change a Limit State, the Permitted Price or a venue's quote.
        marks = (
            (book.bands.limits, book.bands.pauses, book.bands.next_look, book.short_sale.changed),
            (len(trades), trades[-1][0] if trades else 0),
            (list(away.quotes.values()), dict(away.opened)),
        )
        seen = (None, None, None) if whole else self._seen.get(book, (None, None, None))
        self._seen[book] = marks
        put(name, _write_activity(book))
        if marks[0] != seen[0]:
            put(f"{name}/status", _write_status(book))
        if marks[1] != seen[1]:  # only the last second's trades still change
            put(f"{name}/trades", list(trades)[:-1])
        if marks[2] != seen[2]:
            put(f"{name}/away", _write_away(away))


def load_book(
    book: Book, tables: Tables, find: Callable[[int], Order], entries: dict[int, BookEntry]
) -> None:
    name = f"book/{book.symbol}"
    _read_status(book, tables.get(f"{name}/status"))
    book.bands.trades = deque(tables.get(f"{name}/trades"))
    _read_away(book.away, tables.get(f"{name}/away"))
    _read_activity(book, tables.get(name), find, entries)
    book.sync_state()


def _write_activity(book: Book) -> Plain:
    """Return the part of a book's state that any order may change."""
    trades = book.bands.trades
    plain: Plain = {
        "last_sale": book.last_sale,
        "last_sale_time": book.last_sale_time,
        "last_trades": list(trades[-1]) if trades else None,
        "band_touched": book.bands.touched,
        "may_react": book.may_react,
        "reviewed_market": book.reviewed_market,
    }
    if book.held or book.supplemental or book.depleted or book.extended_life:
        plain["held"] = [order.id for order in book.held]
        plain["supplemental"] = [order.id for order in book.supplemental]
        plain["depleted"] = [order.id for order in book.depleted if order.leaves]
        plain["extended_life"] = [(order.id, end) for order, end in book.extended_life.items()]
    if any(book.held.values()):
        plain["held_until"] = list(book.held.values())
    if book.resumed:
        plain["resumed"] = book.resumed
    if book.locking or book.unreviewed:
        plain["locking"] = [entry.timestamp for entry in book.locking]
        plain["unreviewed"] = [entry.timestamp for entry in book.unreviewed if entry.shares]
    if (session := book.extended_close).price:
        plain["extended_close"] = {"price": session.price, "shares": session.shares}
    if book.frozen_cancels:
        plain["frozen_cancels"] = [
            (order.id, [write_request(request, order) for request in requests])
            for order, requests in book.frozen_cancels.items()
        ]
    return plain


def _read_activity(
    book: Book, plain: Plain, find: Callable[[int], Order], entries: dict[int, BookEntry]
) -> None:
    book.last_sale, book.last_sale_time = plain["last_sale"], plain["last_sale_time"]
    if plain["last_trades"]:
        book.bands.trades.append(plain["last_trades"])
    book.bands.touched, book.may_react = plain["band_touched"], plain["may_react"]
    book.reviewed_market = tuple(plain["reviewed_market"])
    held = [find(each) for each in plain.get("held", ())]
    book.held = dict(zip(held, plain.get("held_until", [0] * len(held)), strict=True))
    book.resumed = plain.get("resumed", 0)
    book.supplemental = dict.fromkeys(map(find, plain.get("supplemental", ())))
    book.depleted = dict.fromkeys(map(find, plain.get("depleted", ())))
    book.extended_life = {find(each): end for each, end in plain.get("extended_life", ())}
    book.locking = {entries[each]: None for each in plain.get("locking", ())}
    book.unreviewed = {entries[each]: None for each in plain.get("unreviewed", ())}
    if session := plain.get("extended_close"):
        book.extended_close = ExtendedClose(session["price"], session["shares"])
    for order_id, requests in plain.get("frozen_cancels", ()):
        order = find(order_id)
        book.frozen_cancels[order] = [read_request(request, order) for request in requests]


def _write_status(book: Book) -> Plain:
    plain: Plain = {
        "previous_close": book.previous_close,
        "official_close": book.official_close,
        "first_reference_price": book.first_reference_price,
        "halt": HALT.write(book.halt),
        "bands": BANDS.write(book.bands),
        "short_sale": SHORT_SALE.write(book.short_sale),
        "corporate_actions": [
            {"time": each.time, "dividend": each.dividend, "split": str(each.split)}
            for each in book.corporate_actions
        ],
    }
    if book.second_reference_price:
        plain["second_reference_price"] = book.second_reference_price
    if book.closing_midpoints:
        plain["closing_midpoints"] = list(book.closing_midpoints)
    return plain


def _read_status(book: Book, plain: Plain) -> None:
    book.previous_close, book.official_close = plain["previous_close"], plain["official_close"]
    book.first_reference_price = plain["first_reference_price"]
    book.second_reference_price = plain.get("second_reference_price", 0)
    book.closing_midpoints = list(plain.get("closing_midpoints", ()))
    book.halt = HALT.read(plain["halt"])
    book.bands = BANDS.read(plain["bands"])
    book.short_sale = SHORT_SALE.read(plain["short_sale"])
    book.corporate_actions = [
        CorporateAction(
            each["time"], book.symbol, dividend=each["dividend"], split=Fraction(each["split"])
        )
        for each in plain["corporate_actions"]
    ]


def _write_away(away: AwayMarket) -> Plain:
    """Return the away market's stored form. A side is 1 for the bid and -1 for the offer."""
    return {
        "enforced": away.enforced,
        "quotes": {mic: QUOTE.write(quote) for mic, quote in away.quotes.items()},
        "opened": [(mic, side, price) for (mic, side), price in away.opened.items()],
        "earlier": [(mic, side, list(left.items())) for (mic, side), left in away.earlier.items()],
    }


def _read_away(away: AwayMarket, plain: Plain) -> None:
    for mic, quote in plain["quotes"].items():
        away.update(mic, QUOTE.read(quote), 0)
    away.enforced = plain["enforced"]
    away.opened = {(mic, side): price for mic, side, price in plain["opened"]}
    away.earlier = {(mic, side): dict(left) for mic, side, left in plain["earlier"]}
    away.refresh()
