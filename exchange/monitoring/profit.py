"""Values a position: its fees, its mark and its profit, in exact dollars."""

from decimal import Context, Decimal, localcontext
from itertools import islice
from typing import Final, NamedTuple

from exchange.core.book import Book
from exchange.core.prices import DOLLAR, more_aggressive
from exchange.monitoring.positions import AppliedAction, Position
from exchange.settings.fees import FeeSettings

_EXACT: Final = Context(prec=100)
_ENTRIES_SEARCHED: Final = 1_000  # for a quote that is not the account's own


class Prices(NamedTuple):
    """What a position is marked from. Each is 0 if there is none."""

    bid: int  # the best of other parties, while the symbol trades
    offer: int
    last: int  # the last sale, or else the previous close

    def mark(self, shares: int) -> int:
        """Returns the price at which the position could begin to be closed."""
        if shares > 0:
            return self.bid or min(self.last, self.offer or self.last)
        return self.offer or max(self.last, self.bid)


class Valuation(NamedTuple):
    shares: int
    cash: Decimal
    fees: Decimal
    profit: Decimal
    mark: Decimal | None  # None with no shares

    def as_text(self) -> dict[str, int | str | None]:
        """Returns the fields, with dollars as decimal strings."""
        return {
            name: dollars_text(value) if isinstance(value, Decimal) else value
            for name, value in zip(self._fields, self, strict=True)
        }


def value(
    position: Position, actions: list[AppliedAction], schedule: FeeSettings, prices: Prices
) -> Valuation:
    shares, units = position.holding(actions)
    with localcontext(_EXACT):
        fees = Decimal(0)
        for flag, traded in position.shares_by_flag.items():
            fees += traded * schedule.for_a_share(flag)
        for flag, worth in position.value_by_flag.items():
            fees += worth * schedule.under_a_dollar(flag) / DOLLAR
        cash, mark = Decimal(units) / DOLLAR, Decimal(prices.mark(shares)) / DOLLAR
        return Valuation(shares, cash, fees, cash + shares * mark - fees, mark if shares else None)


def prices_for(book: Book, account: tuple[str, str]) -> Prices:
    """Returns a book's prices without one account's quotes, so it cannot bid up its own mark."""
    last = book.last_sale or book.previous_close
    if not book.trading:
        return Prices(0, 0, last)
    return Prices(_best_of_others(book, 1, account), _best_of_others(book, -1, account), last)


def dollars_text(amount: Decimal) -> str:
    """Writes dollars with two decimals, or as many more as the amount needs."""
    whole, _, fraction = f"{amount or Decimal(0):f}".partition(".")
    return f"{whole}.{fraction.rstrip('0'):0<2}"


def _best_of_others(book: Book, sign: int, account: tuple[str, str]) -> int:
    best = book.away.best[sign]
    for entry in islice(book.sides[sign].entries(), _ENTRIES_SEARCHED):
        if best and sign * entry.ranked <= sign * best:
            break
        owner = entry.order.account
        if (owner.port, owner.name) != account:
            best = more_aggressive(sign, best, entry.displayed)
    return best
