"""Summarizes the top of a book by price, in bounded time however many orders rest there."""

from itertools import chain, islice
from typing import Any, Final

from exchange.core.book import Book
from exchange.core.book_side import Level
from exchange.operations.views.text import price_text, token_text

MAX_LEVELS: Final = 10
MAX_COUNTED: Final = 100  # of a level's displayed entries, and of its hidden ones
MAX_QUEUE: Final = 50
_EMPTY: Final = Level()


def ladder(book: Book, sign: int) -> list[dict[str, Any]]:
    """Returns one side's price levels, best first, with those where only other markets quote."""
    side, away = book.sides[sign], _away(book, sign)
    keys = sorted({*side.keys[-MAX_LEVELS:], *away}, reverse=True)[:MAX_LEVELS]
    return [
        {"price": price_text(sign * key), "away": away.get(key, 0)}
        | _sizes(side.levels.get(key, _EMPTY))
        for key in keys
    ]


def queue(book: Book, sign: int, price: int) -> dict[str, Any]:
    """Returns the entries that rank at one price, in priority order."""
    level = book.sides[sign].levels.get(sign * price, _EMPTY)
    entries = [
        {
            "order_id": entry.order.id,
            "account": entry.order.account.name,
            "is_client": bool(entry.order.account.port),
            "token": token_text(entry.order.token),
            "shares": entry.shares,
            "displayed_price": price_text(entry.displayed),
        }
        for entry in islice(chain(level.displayed, level.hidden), MAX_QUEUE)
    ]
    return {"entries": entries, "total": len(level.displayed) + len(level.hidden)}


def _away(book: Book, sign: int) -> dict[int, int]:
    sizes: dict[int, int] = {}
    for quote in book.away.quotes.values():
        if key := sign * quote.price(sign):
            sizes[key] = sizes.get(key, 0) + quote.size(sign)
    return sizes


def _sizes(level: Level) -> dict[str, Any]:
    """Totals a level's displayed, hidden and clients' shares.

    A slid order is displayed at one price, and is hidden interest at the one where it ranks.
    """
    hidden = list(islice(level.hidden, MAX_COUNTED))
    counted = chain(islice(level.displayed, MAX_COUNTED), hidden)
    return {
        "displayed": level.displayed_shares,
        "hidden": sum([entry.shares for entry in hidden]),
        "clients": sum([entry.shares for entry in counted if entry.order.account.port]),
        "more_hidden": len(level.hidden) > MAX_COUNTED,
        "more_clients": max(len(level.displayed), len(level.hidden)) > MAX_COUNTED,
    }
