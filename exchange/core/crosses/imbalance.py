"""The Net Order Imbalance Indicator: 4752(a), 4753(a) and 4754(a)."""

from exchange.core.book import Book
from exchange.core.crosses import guards, interest
from exchange.core.crosses.interest import Role
from exchange.core.crosses.price import Auction, Match
from exchange.core.market_events import ImbalancePublished
from exchange.core.terms import Cross


def publish(book: Book, cross: Cross) -> Match | None:
    """Gives the match at the reference price. A symbol with no cross interest publishes nothing."""
    if next(interest.waiting_interest(book, cross), None) is None:
        return None
    everyone, anchor = interest.gather(book, cross), guards.anchor(book, cross)
    near = Auction(everyone, book.increments).best(anchor)
    if cross is Cross.HALT:
        reference = far = near
    else:
        alone = Auction([each for each in everyone if each.role is not Role.BOOK], book.increments)
        far = alone.best(anchor)
        reference = alone.best(anchor, *guards.own_quote(book))
    price, paired, imbalance, _ = reference or (0, 0, 0, 0)
    figures = paired, imbalance, price, _clearing_price(near), _clearing_price(far)
    book.ledger.events.append(ImbalancePublished(book.ledger.time, book.symbol, cross, *figures))
    return reference


def publish_first_for_close(book: Book) -> None:
    """Its reference price caps late Limit On Close Orders: 4702(b)(12)(A)."""
    if match := publish(book, Cross.CLOSING):
        down, up = (book.increments.round(sign, match.price) for sign in (1, -1))
        nearer_up = up - match.price <= match.price - down
        rounds_up = match.imbalance > 0 or (not match.imbalance and nearer_up)
        book.first_reference_price = up if rounds_up else down


def _clearing_price(match: Match | None) -> int:
    return match.price if match and match.shares and not match.market_left else 0
