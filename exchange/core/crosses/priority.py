"""Decides who executes in a cross: 4752(d)(3), 4753(b)(3), and 4754(b)(3), (6)(G) and (7)(G)."""

from typing import NamedTuple

from exchange.core.book import Book
from exchange.core.crosses.interest import Interest, Role
from exchange.core.crosses.price import Auction, Match
from exchange.core.regulation import collars
from exchange.core.terms import Cross

Fills = list[tuple[Interest, int]]
_Place = tuple[int, int, bool, bool, int]  # class, price, hidden, deemed and timestamp


class Allocation(NamedTuple):
    """A cross's final price, and the shares that each order executes, in priority."""

    price: int
    buys: Fills
    sells: Fills


def allocate(
    everyone: list[Interest], match: Match, auction: Auction, cross: Cross, book: Book
) -> Allocation:
    """Share out a match, and move its price if the last step of the price rule says so."""
    bounded = cross is Cross.CLOSING and collars.bound_the_close(book)
    queues = {
        sign: _queue(everyone, sign, match.price, cross, book, bounded=bounded) for sign in (1, -1)
    }
    found = _share_out(queues, match.price, match.shares, auction)
    if bounded or not book.rulebook.edition.cross_at_ranked_price:
        return found
    for last, shares in found.buys[-1], found.sells[-1]:
        if not last.deemed_from or shares == last.shares:
            continue
        # 4752(d)(2)(G), 4753(b)(2)(E), 4754(b)(2)(F). It must not cost any order its limit.
        sign, price = last.sign, last.deemed_from
        willing = [it for it in queues[sign] if _reaches(it.deemed_from or it.price, sign, price)]
        moved = _share_out(queues | {sign: willing}, price, match.shares, auction)
        if _total(moved.buys) == _total(moved.sells) == match.shares:
            return moved
    return found


def _queue(
    everyone: list[Interest], sign: int, price: int, cross: Cross, book: Book, *, bounded: bool
) -> list[Interest]:
    """List one side's interest that would trade at a price, in priority. Market orders lead."""
    edition = book.rulebook.edition
    by_price = cross is Cross.HALT or bounded

    def place(each: Interest) -> _Place:
        if not each.price:
            return 0, 0, False, False, each.timestamp
        if not edition.displayed_first_in_crosses:
            hidden = each.hidden and (by_price or each.price == price)
            return 1, -sign * each.price, hidden, False, each.timestamp
        own, deemed = each.deemed_from or each.price, each.deemed_from != 0
        if by_price:
            own = price if each.role is Role.IMBALANCE_ONLY else own
            return 1, -sign * own, each.hidden, deemed, each.timestamp
        if not each.hidden:
            return 1, -sign * own, False, False, each.timestamp
        slid_to = 0 if each.entry is None else each.entry.displayed
        if slid_to and _reaches(slid_to, sign, price):
            return 1, -sign * slid_to, False, False, each.timestamp
        return 2, -sign * own, True, deemed, each.timestamp

    willing = [it for it in everyone if it.sign == sign and _reaches(it.price, sign, price)]
    return sorted(willing, key=place)


def _reaches(limit: int, sign: int, price: int) -> bool:
    return not limit or sign * limit >= sign * price


def _share_out(
    queues: dict[int, list[Interest]], price: int, shares: int, auction: Auction
) -> Allocation:
    buys = _fills(queues[1], shares, auction.on_cross(-1, price))
    return Allocation(price, buys, _fills(queues[-1], shares, auction.on_cross(1, price)))


def _fills(queue: list[Interest], left: int, offsetting: int) -> Fills:
    """Give out `left` shares, of which at most `offsetting` go to Imbalance Only Orders."""
    fills: Fills = []
    for each in queue:
        shares = min(each.shares, left)
        if each.role is Role.IMBALANCE_ONLY:
            shares = min(shares, offsetting)
            offsetting -= shares
        if shares:
            left -= shares
            fills.append((each, shares))
    return fills


def _total(fills: Fills) -> int:
    return sum(shares for _, shares in fills)
