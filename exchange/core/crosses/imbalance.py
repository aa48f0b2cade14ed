"""The Net Order Imbalance Indicator: 4752(a), 4753(a) and 4754(a)."""

from functools import lru_cache

from exchange.core.book import Book
from exchange.core.crosses import guards, interest
from exchange.core.crosses.interest import Role
from exchange.core.crosses.price import Auction, Match, Sizes, sizes_of
from exchange.core.events.market import ImbalancePublished
from exchange.core.prices import MAX_PRICE, Increments
from exchange.core.terms import Cross


def publish(book: Book, cross: Cross) -> Match | None:
    """Publish a symbol's imbalance, and give the match at the reference price.

    A symbol with no cross interest publishes nothing.
    """
    if not interest.is_awaited(book, cross):
        return None
    sizes, anchor = sizes_of(interest.gather(book, cross)), guards.anchor(book, cross)
    reference, near, far = _matches(sizes, cross, anchor, guards.own_quote(book), book.increments)
    price, paired, imbalance, _ = reference or (0, 0, 0, 0)
    figures = paired, imbalance, price, _clearing_price(near), _clearing_price(far)
    book.exchange_state.events.append(
        ImbalancePublished(book.exchange_state.time, book.symbol, cross, *figures)
    )
    return reference


def publish_first_for_close(book: Book) -> None:
    """Publish the first imbalance for the Closing Cross, and keep its reference price.

    Its reference price caps late Limit On Close Orders: 4702(b)(12)(A).
    """
    if match := publish(book, Cross.CLOSING):
        down, up = (book.increments.round(sign, match.price) for sign in (1, -1))
        nearer_up = up - match.price <= match.price - down
        rounds_up = match.imbalance > 0 or (not match.imbalance and nearer_up)
        book.first_reference_price = up if rounds_up else down


@lru_cache(maxsize=256)  # from one second to the next, most books are as they were
def _matches(
    sizes: Sizes, cross: Cross, anchor: int, quote: tuple[int, int], increments: Increments
) -> tuple[Match | None, Match | None, Match | None]:
    """Give the matches at the reference, the near and the far price."""
    near = Auction(sizes, increments).best(anchor)
    if cross is Cross.HALT:
        return near, near, near
    bid, offer = quote
    alone = Auction(tuple(each for each in sizes if each[1] is not Role.BOOK), increments)
    inside = min(max(anchor, bid), offer or MAX_PRICE)
    return alone.best(inside, bid, offer), near, alone.best(anchor)


def _clearing_price(match: Match | None) -> int:
    return match.price if match and match.shares and not match.market_left else 0
