"""Saves and loads the JSON `rest` of an order's row.

It holds the fields that have no column, and which of its book's lists the order is in.
"""

from exchange.core.book import IN_HALT, Book
from exchange.core.events import Liquidity
from exchange.core.order import BookEntry, Order, Wait
from exchange.store.json_values import Plain
from exchange.store.reasons import BY_NAME, name_of
from exchange.store.routed_orders import read_routing, write_routing


def is_plain(order: Order, book: Book) -> bool:
    """Return whether the row's columns hold all of this open order's state."""
    if len(order.entries) != 1 or order.price != order.limit or order.reference != order.id:
        return False
    if order.changes or order.collar or order.decremented or order.expires or order.unbooked:
        return False
    entry = order.entries[0]
    if order.routing is not None or entry.liquidity is not None or entry in book.watched:
        return False
    return not (order in book.discretionary or order in book.reactive or order in book.waiting)


def stays_plain(order: Order) -> bool:
    """Return whether only an event of its own can change the row of an order that is plain."""
    terms = order.terms
    return terms.cross is None and terms.peg is None and order.entries[0].reason is not IN_HALT


def write_rest(order: Order, book: Book) -> Plain:
    plain: Plain = {}
    if order.changes:
        plain["changes"] = order.changes
    if order.collar:
        plain["collar"] = order.collar
    if order.decremented:
        plain["decremented"] = order.decremented
    if order.expires:
        plain["expires"] = order.expires
    if order.unbooked:
        plain["loose"] = order.unbooked
    plain["price"], plain["reference"] = order.price, order.reference
    plain["entries"] = [_write_entry(entry, book) for entry in order.entries]
    if order.routing is not None:
        plain["trip"] = write_routing(order.routing, order)
    if (wait := book.waiting.get(order)) is not None:
        plain["wait"] = {
            "timestamp": wait.timestamp,
            "reference": wait.reference,
            "late": wait.late,
        }
    if order in book.discretionary:
        plain["discretionary"] = True
    if order in book.reactive:
        plain["reactive"] = True
    return plain


def read_rest(plain: Plain, order: Order, book: Book) -> None:
    """Restore an order from its JSON.

    The caller must still put its entries on the book, and sort the book's lists.
    """
    order.changes = plain.get("changes", 0)
    order.collar = plain.get("collar", 0)
    order.decremented = plain.get("decremented", 0)
    order.expires = plain.get("expires", 0)
    order.unbooked = plain.get("loose", 0)
    order.price, order.reference = plain["price"], plain["reference"]
    order.entries = tuple(_read_entry(entry, order, book) for entry in plain["entries"])
    if "trip" in plain:
        order.routing = read_routing(plain["trip"], order)
        book.routed[order] = None
    if wait := plain.get("wait"):
        book.waiting[order] = Wait(
            timestamp=wait["timestamp"], reference=wait["reference"], late=wait["late"]
        )
    if plain.get("discretionary"):
        book.discretionary[order] = None
    if plain.get("reactive"):
        book.reactive[order] = None


def _write_entry(entry: BookEntry, book: Book) -> Plain:
    return {
        "reference": entry.reference,
        "shares": entry.shares,
        "ranked": entry.ranked,
        "displayed": entry.displayed,
        "reason": name_of(entry.reason),
        "timestamp": entry.timestamp,
        "liquidity": entry.liquidity,
        "watched": entry in book.watched,
    }


def _read_entry(plain: Plain, order: Order, book: Book) -> BookEntry:
    entry = BookEntry(
        order,
        reference=plain["reference"],
        shares=plain["shares"],
        ranked=plain["ranked"],
        displayed=plain["displayed"],
        reason=BY_NAME[plain["reason"]],
        timestamp=plain["timestamp"],
    )
    if plain["liquidity"]:
        entry.liquidity = Liquidity(plain["liquidity"])
    if plain["watched"]:
        book.watched[entry] = None
    return entry
