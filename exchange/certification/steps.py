"""Provides the steps about orders. Each tells the client something, and judges what it sends."""

from dataclasses import dataclass
from datetime import time
from string import ascii_uppercase
from typing import Final

from exchange.certification.harness import Harness
from exchange.certification.meaning import Kind, Terms
from exchange.certification.results import FailedError, Message
from exchange.certification.transcript import summary, words
from exchange.core.events import Rejected
from exchange.core.order import Order
from protocols.prices import format_price

QuoteSide = tuple[int, str | None]

_TOP_UP_TO: Final = 1000
_TOP_UP_PRICE: Final = "10.96"
_SALE_PRICE: Final = "11.04"
# What a client may choose where the instruction is silent.
_FREE: Final = {
    "order_type": ("price_to_comply", "price_to_display"),
    "time_in_force": ("day", "system_hours"),
}


@dataclass(slots=True)
class Placed:
    ref: str
    order: Order
    tokens: list[str]


class Steps(Harness):
    def begin_case(self, number: int) -> None:
        super().begin_case(number)
        self._refs = (f"{number}{letter}" for letter in ascii_uppercase)
        self._entries: dict[str, Terms] = {}  # as they were sent, by ref

    async def buys(
        self, shares: int, price: str | None = "10.99", rejected: bool = False, **terms: object
    ) -> Placed:
        return await self.enters("buy", shares, price, rejected, **terms)

    async def enters(
        self, side: str, shares: int, price: str | None, rejected: bool = False, **terms: object
    ) -> Placed:
        ref, order = next(self._refs), self._order(side, price, shares=shares, **terms)
        self.tell("enter", f"Enter order {ref}: {words(order)}.", ref=ref, order=order)
        return await self._entered(ref, order, "", rejected)

    async def tops_up(self, placed: Placed, is_open: int) -> None:
        """Shows whether the client knows how much of an order is open."""
        _check_set_up("open", is_open, placed.order.leaves)
        ref, order = next(self._refs), self._order("buy", _TOP_UP_PRICE)
        text = (
            f"Enter order {ref}: {words(order)}, for {_TOP_UP_TO} shares less those that order "
            f"{placed.ref} has open."
        )
        self.tell("top_up", text, ref=ref, order=order, of=placed.ref, total_shares=_TOP_UP_TO)
        why = f" ({_TOP_UP_TO} less the {is_open} that {placed.ref} has open)"
        await self._entered(ref, order | {"shares": _TOP_UP_TO - is_open}, why)

    async def sells(self, held: int, at_last_price: bool = False) -> None:
        """Shows whether the client knows its position, and leaves it with none."""
        market = self.market
        _check_set_up("held", held, market.position)
        price = format_price(market.fills[-1].price) if at_last_price else _SALE_PRICE
        closed = not time(9, 30) <= market.now.time() < time(16)
        terms = {"time_in_force": "system_hours"} if closed else {}
        ref, order = (
            next(self._refs),
            self._order("sell", None if at_last_price else price, **terms),
        )
        where = ", at the price of your latest execution" * at_last_price
        text = f"Enter order {ref}: {words(order)}, for all the shares that you hold{where}."
        self.wire.on_next(Kind.ENTER, market.clear)
        self.tell("sell_position", text, ref=ref, order=order)
        await self._entered(ref, order | {"shares": held, "price": price}, " (all that is held)")
        market.buy(held, price)

    async def cancels(self, placed: Placed, must_wait: bool = False) -> None:
        self.tell("cancel", f"Cancel order {placed.ref}.", ref=placed.ref)
        message = await self._about(placed, "a cancel", Kind.CANCEL)
        self._check_effect(message, must_wait or placed.order.leaves == 0)

    async def reduces(self, placed: Placed, open_shares: int) -> None:
        text = f"Reduce order {placed.ref}, so that {open_shares} shares stay open."
        self.tell("reduce", text, ref=placed.ref, open_shares=open_shares)
        price = format_price(placed.order.limit)
        message = await self._resized(placed, open_shares, price, Kind.CANCEL, Kind.CHANGE)
        self._check_effect(message, placed.order.leaves == open_shares)

    async def replaces(
        self, placed: Placed, open_shares: int, price: str, too_late: bool = False
    ) -> None:
        text = f"Replace order {placed.ref}, so that {open_shares} shares are open at {price}."
        self.tell("replace", text, ref=placed.ref, open_shares=open_shares, price=price)
        message = await self._resized(placed, open_shares, price, Kind.CHANGE)
        now = placed.order.leaves, format_price(placed.order.limit)
        self._check_effect(message, too_late or now == (open_shares, price))
        if too_late and not self.wire.dialect.asks_for_resends:
            self.frees_token(message.meaning)  # OUCH does not consume it

    async def marks(self, placed: Placed, side: str) -> None:
        text = f"Mark order {placed.ref} as {side.replace('_', ' ')}."
        self.tell("modify", text, ref=placed.ref, side=side)
        asked: Terms = {"side": side, "shares": placed.order.leaves}
        message = await self._about(placed, "a modify", Kind.CHANGE)
        _compare(message, asked, {name: message.meaning.terms.get(name) for name in asked})
        self._check_effect(message, placed.order.side == side)

    async def trades_now(self, placed: Placed) -> None:
        self.tell("trade_now", f"Send Trade Now for order {placed.ref}.", ref=placed.ref)
        message = await self._about(placed, "Trade Now", Kind.TRADE_NOW)
        self._check_effect(message, placed.order.executed > 0)

    async def quotes(self, bid: QuoteSide | None = None, offer: QuoteSide | None = None) -> None:
        ref, symbol, given = next(self._refs), self.market.symbol, {"bid": bid, "offer": offer}
        sides = {name: it and {"shares": it[0], "price": it[1]} for name, it in given.items()}
        text = "; ".join(_quote_words(name, side) for name, side in given.items())
        self.tell(
            "quote", f"Send quote {ref} in {symbol}: {text}.", ref=ref, symbol=symbol, **sides
        )
        message = await self.sends("a Quote", Kind.QUOTE)
        _compare(message, {"symbol": symbol, **sides}, message.meaning.terms)
        answer = self._answer_to(message)
        self._check_effect(message, answer is not None and answer.decoded.name != "Rejected")

    def _order(self, side: str, price: str | None, **terms: object) -> Terms:
        return {"side": side, "symbol": self.market.symbol, "price": price, **terms}

    async def _entered(self, ref: str, asked: Terms, why: str, rejected: bool = False) -> Placed:
        answers = self.market.answers
        before = len(answers)
        message = await self.sends(f"an order to {words(asked)}{why}", Kind.ENTER)
        if reject_reason := message.meaning.reject_reason:
            seen = f"an order that the exchange rejects: {reject_reason}"
            raise FailedError(f"an order to {words(asked)}{why}", seen, message)
        self._check_is_no_copy(message)
        self._entries[ref] = message.meaning.terms
        sent = {
            name: value
            for name, value in message.meaning.terms.items()
            if name in asked or value not in _FREE.get(name, ())
        }
        _compare(message, asked, sent, why)
        is_answered = len(answers) > before and isinstance(answers[before], Rejected) == rejected
        self._check_effect(message, is_answered)
        return Placed(ref, answers[before].order, [message.meaning.token])

    def _check_is_no_copy(self, message: Message) -> None:
        """Fails an order that repeats an earlier one. No case asks for one twice."""
        for ref, terms in self._entries.items():
            if terms == message.meaning.terms:
                seen = f"it again, under the new token {message.meaning.token}"
                raise FailedError(f"order {ref} to be entered once", seen, message)

    async def _about(self, placed: Placed, what: str, *kinds: Kind) -> Message:
        expected = f"{what} for order {placed.ref}, whose token is {placed.tokens[-1]}"
        message = await self.sends(expected, *kinds)
        if message.meaning.target not in placed.tokens:
            raise FailedError(expected, summary(message), message)
        if message.meaning.token:
            placed.tokens.append(message.meaning.token)
        return message

    async def _resized(self, placed: Placed, open_shares: int, price: str, *kinds: Kind) -> Message:
        filled = placed.order.executed
        message = await self._about(placed, "a new size", *kinds)
        terms = message.meaning.terms
        sent = {"shares": terms["shares"], "price": terms.get("price", price)}
        why = f" ({open_shares} open and {filled} filled)" if filled else ""
        _compare(message, {"shares": open_shares + filled, "price": price}, sent, why)
        return message

    def _check_effect(self, request: Message, is_done: bool) -> None:
        if is_done:
            return
        answer = self._answer_to(request)
        seen = summary(answer) if answer else f"no answer{self._clue(self._read)}"
        raise FailedError(
            f"a request that the exchange acts on, not {summary(request)}", seen, request
        )

    def _answer_to(self, request: Message) -> Message | None:
        """Returns the exchange's latest report or complaint since the request."""
        later = self.wire.entries[self.wire.entries.index(request) :]
        kinds = (Kind.REPORT, Kind.COMPLAINT)
        answers = [it for it in later if isinstance(it, Message) and it.meaning.kind in kinds]
        return answers[-1] if answers else None


def _compare(message: Message, asked: Terms, sent: Terms, why: str = "") -> None:
    names = [name for name in asked | sent if (asked.get(name) or 0) != (sent.get(name) or 0)]
    if names:
        expected, seen = (
            ", ".join(f"{name.replace('_', ' ')} {terms.get(name) or 'none'}" for name in names)
            for terms in (asked, sent)
        )
        raise FailedError(expected + why * ("shares" in names), seen, message)


def _quote_words(name: str, side: QuoteSide | None) -> str:
    if side is None:
        return f"leave the {name} as it is"
    return f"{name} {side[0]} at {side[1]}" if side[0] else f"pull the {name}"


def _check_set_up(what: str, planned: int, found: int) -> None:
    """Raises RuntimeError if the market went otherwise than the case meant, so as not to blame the
    client.
    """
    if planned != found:
        raise RuntimeError(f"the case was to leave {planned} shares {what}, and left {found}")
