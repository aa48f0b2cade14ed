"""The Net Order Imbalance Indicator: 4752(a), 4753(a) and 4754(a)."""

from typing import NamedTuple

from exchange.core.book import Book
from exchange.core.crosses import guards, interest
from exchange.core.crosses.interest import Role
from exchange.core.crosses.price import Auction, Match
from exchange.core.events.market import ImbalancePublished
from exchange.core.prices import MAX_PRICE
from exchange.core.regulation import collars
from exchange.core.terms import Cross


class Indication(NamedTuple):
    """The matches at the reference, the near and the far price."""

    reference: Match | None
    near: Match | None
    far: Match | None


def publish(book: Book, cross: Cross, *, early: bool = False) -> Match | None:
    """Publish a symbol's imbalance, and give the match at the reference price.

    A symbol with no cross interest publishes nothing. An early message has no near or far price.
    """
    found = indication(book, cross)
    if found is None:
        return None
    price, paired, imbalance, market_left = found.reference or (0, 0, 0, 0)
    if market_left and cross is Cross.HALT and book.rulebook.edition.halt_collars:
        price = 0  # 4753(a)(3)(A)
    near, far = (0, 0) if early else (_clearing_price(found.near), _clearing_price(found.far))
    state = book.exchange_state
    state.events.append(
        ImbalancePublished(
            state.time, book.symbol, cross, paired, imbalance, price, near, far, early
        )
    )
    return found.reference


def indication(book: Book, cross: Cross) -> Indication | None:
    """Give what a cross would do now, or None if no order waits for it.

    It is worked out again only once the symbol has changed, so a jump of the clock is cheap.
    """
    key = cross, book.exchange_state.wide_bands  # which prices a waiting Market Maker Peg Order
    if key not in book.indications:
        book.indications[key] = _work_out(book, cross) if interest.is_awaited(book, cross) else None
    return book.indications[key]


def _work_out(book: Book, cross: Cross) -> Indication:
    sizes, anchor = interest.totals(book, cross), guards.anchor(book, cross)
    auction = Auction(sizes, book.increments)
    if cross is Cross.CLOSING and collars.bound_the_close(book):  # 4754(b)(6)(C), (7)(C)
        bounded = guards.guarded(auction, book, cross)
        return Indication(bounded, bounded, auction.best(book.halt.collar_reference))
    near = auction.best(anchor)
    if cross is Cross.HALT:
        return Indication(near, near, near)
    bid, offer = guards.own_quote(book)
    alone = Auction([each for each in sizes if each[1] is not Role.BOOK], book.increments)
    inside = min(max(anchor, bid), offer or MAX_PRICE)
    return Indication(alone.best(inside, bid, offer), near, alone.best(anchor))


def _clearing_price(match: Match | None) -> int:
    return match.price if match and match.shares and not match.market_left else 0
