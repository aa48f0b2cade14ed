"""Carries out the operator's commands on a symbol, and says when one must be refused."""

from collections.abc import Callable
from typing import Any, Final

from exchange.core import commands, recorded
from exchange.core.book import Book
from exchange.core.crosses import execution
from exchange.core.events import Broken, ExecutedAway
from exchange.core.events.market import TradeBroken
from exchange.core.lifecycle import validation, watching
from exchange.core.prices import MAX_PRICE
from exchange.core.reasons import Reason
from exchange.core.regulation import corporate_actions, halts, ipo, price_bands, short_sale

BROKEN: Final = Reason("11890", "The trade was broken. Its shares do not return to the book.")


def refusal(command: commands.Operation, book: Book) -> str | None:
    """Say why an operator's command cannot be done, or give None if it can."""
    protections = book.rulebook.protections
    match command:
        case commands.SetAwayQuote(quote=quote):
            for name, price in ("bid", quote.bid), ("ask", quote.ask):
                if price and (reject_reason := validation.check_price(price, book)):
                    return f"The {name} is not a valid price. {reject_reason.why}"
        case commands.Resume() if not book.halted:
            return f"{book.symbol} is not halted."
        case commands.Pause() | commands.SetReferencePrice() if not protections.price_bands:
            return "Price bands are switched off in the settings."
        case commands.Pause() if not (book.in_continuous_trading and book.bands.reference):
            return "Only a symbol that is trading within price bands can be paused."
        case commands.SetReferencePrice(price=price) if not 0 < price <= MAX_PRICE:
            return "The reference price must be above 0 and at most $199,999.99."
        case commands.SetShortSaleTest(on=True) if not protections.short_sale_test:
            return "The short sale price test is switched off in the settings."
        case commands.CorporateAction() if command.dividend < 0 or command.split <= 0:
            return "A dividend cannot be negative, and a split must be above 0."
    return _ipo_refusal(command, book)


def _ipo_refusal(command: commands.Operation, book: Book) -> str | None:
    match command:
        case commands.AnnounceIpo():
            return ipo.announcement_refusal(command, book)
        case commands.ReleaseIpo() | commands.PostponeIpo() if not book.halt.ipo_price:
            return f"No IPO is announced in {book.symbol}."
        case commands.ReleaseIpo():
            return ipo.release_refusal(command, book)
        case commands.Resume() if book.halt.ipo_price:
            return f"{book.symbol} waits for its IPO, which must be released."
    return None


def _set_away_quote(command: commands.SetAwayQuote, book: Book) -> None:
    before = book.away.protected.copy()
    book.away.update(command.venue, command.quote, command.time)
    watching.on_away_quote(book, before, command.venue)


def _announce(action: commands.CorporateAction, book: Book) -> None:
    """Queue a corporate action for the next day, or apply it now if the market never closes."""
    if book.exchange_state.day is not None:
        corporate_actions.announce(action, book)
        return
    orders = [order for order in book.exchange_state.orders.values() if order.symbol == book.symbol]
    corporate_actions.apply(action, book, orders)
    execution.release(book)


def _break_trade(command: commands.BreakTrade, book: Book) -> None:
    state = book.exchange_state
    for fill in command.fills:
        state.events.append(Broken(state.time, fill.order, BROKEN, fill, command.cause))
    if not isinstance(command.fills[0], ExecutedAway):
        state.events.append(TradeBroken(state.time, book.symbol, command.fills[0].match_number))


ACTIONS: Final[dict[type[commands.Command], Callable[[Any, Book], None]]] = {
    commands.SetAwayQuote: _set_away_quote,
    commands.Halt: lambda command, book: halts.halt(book, command.code),
    commands.Resume: lambda command, book: halts.resume(book, command.quoting_ns),
    commands.Pause: lambda command, book: halts.pause(book, 1 if command.limit_up else -1),
    commands.AnnounceIpo: ipo.announce,
    commands.ReleaseIpo: lambda _, book: halts.reopen(book),
    commands.PostponeIpo: lambda _, book: ipo.postpone(book),
    commands.SetReferencePrice: lambda command, book: price_bands.restart(book, command.price),
    commands.SetShortSaleTest: lambda command, book: short_sale.set_days_left(
        book, short_sale.DAYS if command.on else 0
    ),
    commands.CorporateAction: _announce,
    commands.BreakTrade: _break_trade,
    **recorded.ACTIONS,
}
