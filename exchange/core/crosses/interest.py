"""Finds the orders that take part in a cross, with the role and the price of each."""

from collections.abc import Iterator
from enum import IntEnum, auto

from exchange.core.book import IN_HALT, Book
from exchange.core.book_side import BookSide
from exchange.core.lifecycle.pending import FOR_CROSS, awaited_cross, why_wait
from exchange.core.lifecycle.pricing import MARKET_MAKER_PEG
from exchange.core.order import BookEntry, Order, Wait
from exchange.core.order_types.base import Unpriced
from exchange.core.prices import less_aggressive, locks
from exchange.core.regulation import collars, price_controls
from exchange.core.routing.strategies import DIRECTED, STRATEGIES
from exchange.core.terms import Cross, OrderType, Peg, Side, Terms, TimeInForce


class Role(IntEnum):
    ON_CROSS = auto()  # its unmatched shares are the imbalance
    IMBALANCE_ONLY = auto()  # it trades only against ON_CROSS interest
    BOOK = auto()


# All that a cross price depends on: sign, role, price and shares.
Sizes = list[tuple[int, Role, int, int]]


class Interest:
    """Shares of one order that take part in a cross at one price and priority."""

    __slots__ = (
        "deemed_from",
        "entry",
        "hidden",
        "order",
        "price",
        "role",
        "shares",
        "sign",
        "timestamp",
    )

    def __init__(
        self, order: Order, shares: int, price: int, role: Role, hidden: bool, timestamp: int
    ) -> None:
        self.order = order
        self.sign = order.sign
        self.shares = shares
        self.price = price  # 0 for a market order
        self.role = role
        self.hidden = hidden
        self.timestamp = timestamp
        self.entry: BookEntry | None = None  # None for an order that is waiting
        self.deemed_from = 0  # its ranked price, if a Post-Only Order has moved it back from there


def gather(book: Book, cross: Cross) -> list[Interest]:
    """List the resting and waiting interest in a cross."""
    view = _View(book, cross)
    everyone = [view.resting(it) for side in book.sides.values() for it in view.eligible(side)]
    for order, wait in book.waiting.items():
        if (found := view.waiting(order, wait)) is None:
            continue
        shown = _shown(order, wait, cross, book)
        for shares, hidden in (shown, False), (order.unbooked - shown, True):
            if shares:
                everyone.append(Interest(order, shares, found[1], found[0], hidden, wait.timestamp))
    return everyone


def sizes_of(interest: list[Interest]) -> Sizes:
    return [(each.sign, each.role, each.price, each.shares) for each in interest]


def totals(book: Book, cross: Cross) -> Sizes:
    """Give the sizes of what `gather` lists, taking the displayed orders a level at a time."""
    view = _View(book, cross)
    sizes = [each for side in book.sides.values() for each in view.resting_sizes(side)]
    for order, wait in book.waiting.items():
        if (found := view.waiting(order, wait)) is not None and order.unbooked:
            sizes.append((order.sign, found[0], found[1], order.unbooked))
    return sizes


def is_awaited(book: Book, cross: Cross) -> bool:
    """Whether any order is waiting for this cross, on the book or off it."""
    in_halt = any(IN_HALT in side.tallies for side in book.sides.values())
    if in_halt and cross is not Cross.OPENING:
        return True
    view = _View(book, cross)
    return any(it.unbooked and view.waiting(it, wait) for it, wait in book.waiting.items())


class _View:
    """Gives each order's role and price in one cross, as the market stands."""

    def __init__(self, book: Book, cross: Cross) -> None:
        self._book = book
        self._cross = cross
        self._bounded = cross is Cross.CLOSING and collars.bound_the_close(book)
        # In a cross that ends a halt, the book's unmatched shares count in the imbalance too.
        self._resting_role = Role.ON_CROSS if cross is Cross.HALT or self._bounded else Role.BOOK
        self._known: dict[tuple[Terms, Side, int, bool], tuple[Role, int] | None] = {}
        self._has_midpoint = cross is Cross.HALT or not _bars_short_midpoint(book)

    def eligible(self, side: BookSide) -> Iterator[BookEntry]:
        return (it for it in side.entries() if _may_take_part(it.order.terms, self._book))

    def resting(self, entry: BookEntry) -> Interest:
        """Give a book entry's interest.

        Nothing is repriced in a halt, so the bid may have risen to a hidden short sale.
        """
        order, book, hidden = entry.order, self._book, entry.displayed != entry.ranked
        role = self._resting_role
        each = Interest(order, entry.shares, entry.ranked, role, hidden, entry.timestamp)
        each.entry = entry
        if entry.reason is IN_HALT:
            each.role, each.price = Role.ON_CROSS, self._permitted_price(order, order.limit)
        elif hidden:
            each.price = price_controls.permitted_price(order, _deemed_price(entry, book), book)
            own = price_controls.permitted_price(order, entry.ranked, book)
            each.deemed_from = own if own != each.price else 0
        return each

    def resting_sizes(self, side: BookSide) -> Sizes:
        if IN_HALT in side.tallies:
            return sizes_of([self.resting(entry) for entry in self.eligible(side)])
        sign, levels = side.sign, side.levels.values()
        shown = {sign * level.key: level.displayed_shares for level in levels}
        hidden = [entry for level in levels if level.hidden.length for entry in level.hidden]
        for entry in hidden:
            if entry.displayed:  # it has slid, and counts where it ranks
                shown[entry.displayed] -= entry.shares
        taking_part = [it for it in hidden if _may_take_part(it.order.terms, self._book)]
        sizes = [(sign, self._resting_role, price, size) for price, size in shown.items() if size]
        return sizes + sizes_of([self.resting(entry) for entry in taking_part])

    def waiting(self, order: Order, wait: Wait) -> tuple[Role, int] | None:
        """Give a waiting order's role and price, or None if it takes no part."""
        like = order.terms, order.side, order.limit, wait.late
        if found := self._known.get(like):
            return found
        if like not in self._known:
            role = _role(order, wait, self._book, self._cross)
            price = None if role is None else self._working_price(order, role)
            self._known[like] = None if role is None or price is None else (role, price)
        return self._known[like]

    def _working_price(self, order: Order, role: Role) -> int | None:
        """Give the price at which a waiting order takes part.

        It is 0 for a market order, and None for a peg that has no price until trading begins.
        """
        terms, price, book = order.terms, order.limit, self._book
        if terms.order_type is OrderType.MARKET_MAKER_PEG:
            pegged = MARKET_MAKER_PEG.price(order, book)
            if isinstance(pegged, Unpriced):
                return None
            price = pegged
        elif terms.peg not in (None, Peg.MARKET) or terms.peg_offset:
            return None
        if role is Role.IMBALANCE_ONLY:
            own = book.own_quote(order.sign)
            if self._bounded and book.halt.collar_reference:  # 4754(b)(6)(F)(iii), (7)(F)(iii)
                own = book.increments.behind(order.sign, book.halt.collar_reference)
            price = less_aggressive(order.sign, price or own, own)
        return self._permitted_price(order, price)

    def _permitted_price(self, order: Order, price: int) -> int:
        book = self._book
        permitted = price_controls.permitted_price(order, price, book)
        if permitted != price and permitted == book.national_best(-1) and self._has_midpoint:
            return book.midpoint(-1)  # 4763(e)(2): the spread is one increment
        return permitted


def _bars_short_midpoint(book: Book) -> bool:
    """Whether a locked hidden order keeps short sales from the midpoint: 4763(e)(2)."""
    if not (book.short_sale.days_left and book.rulebook.edition.locked_order_bars_short_midpoint):
        return False
    hidden = (it for side in book.sides.values() for it in side.entries() if not it.displayed)
    return any(it.reason is not IN_HALT and _deemed_price(it, book) != it.ranked for it in hidden)


def _shown(order: Order, wait: Wait, cross: Cross, book: Book) -> int:
    """Count the shares that rank as displayed, which for an on-open or on-close order is all."""
    terms = order.terms
    if not book.rulebook.edition.displayed_first_in_crosses:
        whole = terms.cross is cross
    elif terms.time_in_force is TimeInForce.DAY and terms.cross is Cross.CLOSING:
        whole = True  # it does not go on the book after its cross
    else:
        whole = terms.time_in_force is TimeInForce.IOC or wait.late
    if whole:
        return order.unbooked
    if terms.order_type is OrderType.NON_DISPLAYED:
        return 0
    return min(terms.max_floor or order.unbooked, order.unbooked)


def _may_take_part(terms: Terms, book: Book) -> bool:
    edition = book.rulebook.edition
    if terms.minimum_quantity and not edition.minimum_quantity_in_crosses:
        return False
    post_only = terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return not post_only or edition.midpoint_post_only_in_crosses


def _role(order: Order, wait: Wait, book: Book, cross: Cross) -> Role | None:
    """Give a waiting order's role in this cross, or None if it takes no part."""
    terms = order.terms
    if not _may_take_part(terms, book) or STRATEGIES.get(terms.route) is DIRECTED:
        return None
    if awaited_cross(terms, book) is not cross:
        # Those that wait for a pause to end are in the Closing Cross, when that ends it.
        in_halt = cross is not Cross.OPENING and why_wait(order, book) is FOR_CROSS[Cross.HALT]
        return Role.ON_CROSS if in_halt else None
    if terms.order_type is OrderType.IMBALANCE_ONLY:
        return Role.IMBALANCE_ONLY
    if not wait.late or terms.time_in_force is TimeInForce.IOC:
        return Role.ON_CROSS
    return None if cross is Cross.OPENING and (terms.peg or terms.route) else Role.IMBALANCE_ONLY


def _deemed_price(entry: BookEntry, book: Book) -> int:
    """Give a hidden entry's price in a cross, one increment back if a Post-Only rule locks it.

    Two orders that lock by a Post-Only rule are not made to trade: 4702(b)(5)(A), 4703(l).
    """
    order, sign = entry.order, entry.order.sign
    contra = book.sides[-sign]
    if not contra.reaches(entry.ranked):
        return entry.ranked
    is_midpoint_post_only = order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    for other in contra.entries():
        if not locks(sign, entry.ranked, other.ranked):
            break
        if other.reason is IN_HALT:
            continue
        if other.timestamp > entry.timestamp:
            yields = other.order.terms.order_type is OrderType.POST_ONLY
        else:
            yields = is_midpoint_post_only
        if yields:
            return book.increments.behind(sign, other.ranked) or other.ranked
    return entry.ranked
