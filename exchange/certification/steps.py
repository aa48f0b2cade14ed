"""Provides the steps about orders. Each tells the client something, and judges what it sends."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time
from itertools import product
from string import ascii_uppercase
from typing import Final

from exchange.certification.harness import Harness
from exchange.certification.meaning import Kind, Terms
from exchange.certification.results import FailedError, Message
from exchange.certification.transcript import summary, words
from exchange.core.events import Rejected
from exchange.core.order import Order
from exchange.core.rulebook import EDITIONS
from exchange.core.terms import OrderType, TimeInForce
from protocols.prices import format_price, parse_price

QuoteSide = tuple[int, str | None]

_TOP_UP_TO: Final = 1000
_FLOAT: Final = 500_000  # more than a client is likely to think that it is short
_LEAST_BUY: Final = 100_000  # with the most that a case buys, it still fits in one sale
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
    asked: Terms


class Steps(Harness):
    def begin_case(self, number: int, attempt: int = 1) -> None:
        super().begin_case(number)
        names = ("".join(it) for size in (1, 2) for it in product(ascii_uppercase, repeat=size))
        self._refs: Iterator[str] = (
            f"{number}{name}{attempt if attempt > 1 else ''}" for name in names
        )
        self._entries: dict[str, Terms] = {}  # as they were sent, by ref
        self._top_ups: set[int] = set()  # their sizes
        self._answered = 0  # how many of the market's answers steps have taken

    def lengthen_refs(self, size: int) -> None:
        """Pads the rest of this case's refs on the left, so that they differ only at the end."""
        self._refs = (ref.rjust(size, "L") for ref in self._refs)

    async def buys(
        self, shares: int, price: str | None = "10.99", rejected: bool = False, **terms: object
    ) -> Placed:
        return await self.enters("buy", shares, price, rejected, **terms)

    async def enters(
        self, side: str, shares: int, price: str | None, rejected: bool = False, **terms: object
    ) -> Placed:
        ref, order = self._ask_to_enter(self._order(side, price, shares=shares, **terms))
        return await self._entered(ref, order, "", rejected)

    def ask_to_buy(self, shares: int, price: str, **terms: object) -> None:
        self._ask_to_enter(self._order("buy", price, shares=shares, **terms))

    async def holds(self, shares: int) -> None:
        """Gives the client a position, which doubles if it books the day's messages again.

        The earlier cases end flat, so booking only those twice would not show.
        """
        await self.buys(shares, "11.00")
        self.market.sell(shares)

    async def tops_up(
        self, placed: Placed | str, is_open: int, total: int = _TOP_UP_TO, rejected: bool = False
    ) -> Placed:
        """Shows whether the client knows how much of an order is open.

        An order that never reached the core goes by its ref.
        """
        of, leaves = (placed, 0) if isinstance(placed, str) else (placed.ref, placed.order.leaves)
        _check_set_up("open", is_open, leaves)
        while total - is_open in self._top_ups:  # or it could not be told from a copy
            total += _TOP_UP_TO
        self._top_ups.add(total - is_open)
        no_day_orders = EDITIONS[self.exchange.settings.rulebook].day_order_rejected_after_close
        is_late = no_day_orders and self.market.now.time() >= time(16)
        terms = {"time_in_force": "system_hours"} if is_late else {}
        ref, order = next(self._refs), self._order("buy", _TOP_UP_PRICE, **terms)
        text = (
            f"Enter order {ref}: {words(order)}, for {total} shares less those that order "
            f"{of} has open."
        )
        self.tell("top_up", text, ref=ref, order=order, of=of, total_shares=total)
        why = f" ({total} less the {is_open} that {of} has open)"
        return await self._entered(ref, order | {"shares": total - is_open}, why, rejected)

    async def sells(self, held: int, at_last_price: bool = False, rejected: bool = False) -> None:
        """Shows whether the client knows its position, and unless rejected leaves it with none."""
        market = self.market
        _check_set_up("held", held, market.positions[market.symbol])
        price = format_price(market.fills[-1].price) if at_last_price else _SALE_PRICE
        closed = not time(9, 30) <= market.now.time() < time(16)
        terms = {"time_in_force": "system_hours"} if closed else {}
        ref, order = (
            next(self._refs),
            self._order("sell", None if at_last_price else price, **terms),
        )
        where = ", at the price of your latest execution" * at_last_price
        text = f"Enter order {ref}: {words(order)}, for all the shares of it that you hold{where}."
        self.wire.on_next(Kind.ENTER, market.clear)
        self.tell("sell_position", text, ref=ref, order=order)
        asked = order | {"shares": held, "price": price}
        await self._entered(ref, asked, " (all that is held)", rejected)
        if not rejected:
            market.buy(held, price)

    async def sells_whatever_it_holds(self) -> None:
        """Brings the client's own count of its shares to 0, whatever it was, without judging it."""
        market, terms = self.market, {"time_in_force": "system_hours"}
        for symbol in sorted(market.traded):
            market.use(symbol)
            shares = max(_FLOAT - market.positions[symbol], _LEAST_BUY)
            await self.enters("buy", shares, "10.99", False, **terms)
            market.sell(shares)
            ref, order = next(self._refs), self._order("sell", _SALE_PRICE, **terms)
            text = f"Enter order {ref}: {words(order)}, for all the shares that you hold."
            self.tell("sell_position", text, ref=ref, order=order)
            await self.sends("an order for the shares that it holds", Kind.ENTER)
            market.buy(sum(each.leaves for each in market.resting()) or 1)
            self._entries.clear()
        market.traded.clear()
        market.positions.clear()

    async def asks_for_firm(self, action: str, firm: str, symbol: str | None = None) -> None:
        ref, what = next(self._refs), f"{action.replace('_', ' ')} request"
        text = f"Send {what} {ref} for firm {firm}{f' in {symbol}' if symbol else ''}."
        self.tell(action, text, ref=ref, firm=firm, symbol=symbol)
        message = await self.sends(f"a {what}", Kind.FIRM_REQUEST)
        _compare(message, {"action": action, "firm": firm, "symbol": symbol}, message.meaning.terms)
        is_left = any(order.symbol == symbol for order in self.market.resting())
        self._check_effect(message, self._answer_to(message) is not None and not is_left)

    async def sends_refused_order(self, shares: int) -> str:
        """Has the client enter an order that the gateway itself refuses. Returns its ref."""
        ref, order = self._ask_to_enter(self._order("buy", "10.98", shares=shares))
        before = len(self.market.answers)
        message = await self.sends(f"an order to {words(order)}", Kind.ENTER)
        if len(self.market.answers) > before:
            raise FailedError("order entry to be disabled", "an order that was accepted", message)
        return ref

    async def cancels(self, placed: Placed, must_wait: bool = False) -> None:
        self.ask_to_cancel(placed.ref)
        await self.sends_cancel(placed, must_wait)

    def ask_to_cancel(self, ref: str) -> None:
        self.tell("cancel", f"Cancel order {ref}.", ref=ref)

    def ask_to_replace(self, ref: str, open_shares: int, price: str) -> None:
        text = f"Replace order {ref}, so that {open_shares} shares are open at {price}."
        self.tell("replace", text, ref=ref, open_shares=open_shares, price=price)

    async def sends_cancel(self, placed: Placed, must_wait: bool = False) -> None:
        message = await self._about(placed, "a cancel", Kind.CANCEL)
        if "side" in (terms := message.meaning.terms):  # on FIX
            own: Terms = {"side": placed.order.side, "symbol": placed.order.symbol}
            _compare(message, own, {name: terms[name] for name in own})
        self._check_effect(message, must_wait or placed.order.leaves == 0)

    async def ends_up_canceled(self, placed: Placed) -> None:
        """Waits for the effect of a cancel that is itself `unjudged`."""
        expected = f"a cancel that ends order {placed.ref}, under the token that it has by then"
        seen = "an order that is still open"
        await self.comes_to(lambda: not placed.order.leaves, expected, seen)

    async def reduces(self, placed: Placed, open_shares: int, must_wait: bool = False) -> None:
        text = f"Reduce order {placed.ref}, so that {open_shares} shares stay open."
        self.tell("reduce", text, ref=placed.ref, open_shares=open_shares)
        price = format_price(placed.order.limit)
        message = await self._resized(placed, open_shares, price, Kind.CANCEL, Kind.CHANGE)
        self._check_effect(message, must_wait or placed.order.leaves == open_shares)

    async def replaces(
        self, placed: Placed, open_shares: int, price: str, too_late: bool = False, fills: int = 0
    ) -> None:
        """Has the order replaced. `fills` is how many of `open_shares` the case fills meanwhile."""
        message = await self._sends_replace(placed, open_shares, price)
        left = open_shares - fills
        is_repriced = not left or placed.order.limit == parse_price(price)
        self._check_effect(message, too_late or (placed.order.leaves == left and is_repriced))
        if too_late and not self.wire.dialect.asks_for_resends:
            self.frees_token(message.meaning)  # OUCH does not consume it

    async def sends_refused_replace(self, placed: Placed, open_shares: int, price: str) -> None:
        """Has the client send a replace that is rejected, so the order keeps its old token."""
        message = await self._sends_replace(placed, open_shares, price)
        self._check_effect(message, self._answer_to(message) is not None)
        placed.tokens.pop()

    async def marks(self, placed: Placed, side: str) -> None:
        text = f"Mark order {placed.ref} as {side.replace('_', ' ')}."
        self.tell("modify", text, ref=placed.ref, side=side)
        asked: Terms = {"side": side, "shares": placed.order.leaves + placed.order.executed}
        message = await self._about(placed, "a modify", Kind.CHANGE)
        _compare(message, asked, {name: message.meaning.terms.get(name) for name in asked})
        self._check_effect(message, placed.order.side == side)

    async def trades_now(self, placed: Placed) -> None:
        self.tell("trade_now", f"Send Trade Now for order {placed.ref}.", ref=placed.ref)
        message = await self._about(placed, "Trade Now", Kind.TRADE_NOW)
        self._check_effect(message, placed.order.executed > 0)

    async def quotes(
        self, bid: QuoteSide | None = None, offer: QuoteSide | None = None, rejected: bool = False
    ) -> None:
        ref, symbol, given = next(self._refs), self.market.symbol, {"bid": bid, "offer": offer}
        sides = {name: it and {"shares": it[0], "price": it[1]} for name, it in given.items()}
        text = "; ".join(_quote_words(name, side) for name, side in given.items())
        self.tell(
            "quote", f"Send quote {ref} in {symbol}: {text}.", ref=ref, symbol=symbol, **sides
        )
        message = await self.sends("a Quote", Kind.QUOTE)
        _compare(message, {"symbol": symbol, **sides}, message.meaning.terms)
        answer = self._answer_to(message)
        is_answered = answer is not None and (answer.decoded.name == "Rejected") == rejected
        self._check_effect(message, is_answered)

    def _ask_to_enter(self, order: Terms) -> tuple[str, Terms]:
        ref = next(self._refs)
        self.tell("enter", f"Enter order {ref}: {words(order)}.", ref=ref, order=order)
        return ref, order

    def _order(self, side: str, price: str | None, **terms: object) -> Terms:
        return {"side": side, "symbol": self.market.symbol, "price": price, **terms}

    async def _entered(self, ref: str, asked: Terms, why: str, rejected: bool = False) -> Placed:
        answers = self.market.answers
        before = len(answers)
        message = await self.sends(f"an order to {words(asked)}{why}", Kind.ENTER)
        if reject_reason := message.meaning.reject_reason:
            seen = f"an order that the exchange rejects: {reject_reason}"
            raise FailedError(f"an order to {words(asked)}{why}", seen, message)
        sent = {
            name: value
            for name, value in message.meaning.terms.items()
            if name in asked or value not in _FREE.get(name, ())
        }
        # A size that the client worked out wrongly may be that of an earlier order, by chance.
        if not (why and _differences(asked, sent) == ["shares"]):
            self._check_is_no_copy(message)
        self._entries[ref] = message.meaning.terms
        before = max(before, self._answered)
        self._answered = before + 1
        if "firm" in asked and len(answers) > before:  # otherwise the client may choose it
            sent["firm"] = answers[before].order.firm
        _compare(message, asked, sent, why)
        is_answered = len(answers) > before and isinstance(answers[before], Rejected) == rejected
        self._check_effect(message, is_answered)
        return Placed(ref, answers[before].order, [message.meaning.token], asked)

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

    async def _sends_replace(self, placed: Placed, open_shares: int, price: str) -> Message:
        self.ask_to_replace(placed.ref, open_shares, price)
        return await self._resized(placed, open_shares, price, Kind.CHANGE)

    async def _resized(self, placed: Placed, open_shares: int, price: str, *kinds: Kind) -> Message:
        order, kept = placed.order, _kept(placed)
        # A FIX order's CumQty leaves out its broken trades.
        on_fix = self.wire.dialect.asks_for_resends
        filled, prevented = order.ticket.executed if on_fix else order.executed, order.decremented
        message = await self._about(placed, "a new size", *kinds)
        terms = message.meaning.terms
        sent = {"shares": terms["shares"], "price": terms.get("price", price)}
        why = f" ({open_shares} open and {filled} filled)" if filled else ""
        total = open_shares + filled
        if prevented and message.meaning.kind is Kind.CHANGE and not on_fix:
            why = f" ({open_shares} open, {filled} filled and {prevented} kept from a self-match)"
            total += prevented
        _compare(message, {"shares": total, "price": price}, sent, why)
        _compare(message, kept, _kept(placed))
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


def _kept(placed: Placed) -> Terms:
    """Returns what a replace must leave as it was, but for what the client is free to choose."""
    order, terms = placed.order, placed.order.terms
    if terms.order_type is OrderType.PRICE_TO_DISPLAY and "order_type" not in placed.asked:
        terms = terms._replace(order_type=OrderType.PRICE_TO_COMPLY, attributable=False)
    if terms.time_in_force is TimeInForce.SYSTEM_HOURS and "time_in_force" not in placed.asked:
        terms = terms._replace(time_in_force=TimeInForce.DAY)
    return {"side": order.side, **terms._asdict()}


def _differences(asked: Terms, sent: Terms) -> list[str]:
    return [name for name in asked | sent if (asked.get(name) or 0) != (sent.get(name) or 0)]


def _compare(message: Message, asked: Terms, sent: Terms, why: str = "") -> None:
    if names := _differences(asked, sent):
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
