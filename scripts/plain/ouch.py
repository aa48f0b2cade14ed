"""A plain OUCH 4.2 client: `--run "cd scripts; python -m plain.ouch"`."""

import asyncio
from decimal import Decimal
from struct import pack, unpack_from

from plain.book import Order, ticks
from plain.link import Told, serve
from plain.soup import CROSSES, DISPLAYS, OWN_DISPLAYS, SIDES, TIMES_IN_FORCE, SoupClient

MARKET_PRICE = 0x7FFFFFFF
ANSWERS = {b"A": "enter", b"U": "replace", b"J": "replace", b"M": "modify", b"N": "trade_now"}
OWN_CODES = {"supplemental": ("N", "S"), "midpoint_extended_life": ("M", "E")}


def padded(text: str, size: int = 14) -> bytes:
    return text.ljust(size).encode()


def codes(terms: Told) -> tuple[int, bytes, bytes, int, bytes]:
    """Returns the time in force, display, sweep, minimum quantity and cross type."""
    kind = terms.get("order_type", "")
    display = "M" if terms.get("peg") == "midpoint" else DISPLAYS.get(kind, "Y")
    display, cross = OWN_CODES.get(kind, (display, CROSSES.get(terms.get("cross", ""), "N")))
    display = next((code for term, code in OWN_DISPLAYS.items() if term in terms), display)
    life = terms.get("lifetime_s") or TIMES_IN_FORCE[terms.get("time_in_force", "day")]
    sweep = b"Y" if "sweep" in terms else b"N"
    return life, display.encode(), sweep, terms.get("minimum_quantity", 0), cross.encode()


class Client(SoupClient):
    def enter(self, order: Order, told: Told) -> None:
        terms = order.terms
        life, display, sweep, minimum, cross = codes(terms)
        price = ticks(terms["price"]) or MARKET_PRICE
        head = b"O" + padded(order.token) + SIDES[terms["side"]].encode()
        body = pack(">I8sII", terms["shares"], padded(terms["symbol"], 8), price, life)
        firm = padded(terms.get("firm", ""), 4)
        tail = firm + display + b"A" + sweep + pack(">I", minimum) + cross
        tail += b"R" if "retail" in terms else b""
        self.request(order.token, "enter", head + body + tail)

    def amend(self, order: Order, size: int, told: Told) -> None:
        token, action = padded(order.token), told["action"]
        if action == "trade_now":
            self.request(order.token, action, b"N" + token)
        elif action == "modify":
            self.request(
                order.token, action, b"M" + token + SIDES[told["side"]].encode() + size.to_bytes(4)
            )
        elif action == "replace":
            new = f"R{told['id']}"
            self.orders[new] = order
            size += order.prevented
            fields = pack(">IIIccI", size, ticks(told["price"]), *codes(order.terms)[:4])
            self.request(new, action, b"U" + token + padded(new) + fields)
        else:
            size = size if action == "reduce" else 0
            replacements = [it for it, asked in self.unanswered if asked == "replace"]
            for each in (order.token, *replacements):  # it will have one token or the other
                if self.orders[each] is order:
                    self.request(each, action, b"X" + padded(each) + pack(">I", size))

    def on_message(self, message: bytes) -> None:
        kind, token = message[:1], message[9:23].decode("latin-1").rstrip()
        if kind == b"S":
            return
        order = self.orders[token]
        if kind in (b"E", b"G"):
            shares, price, match = unpack_from(">IIxQ", message, 23)
            order.open -= shares
            self.on_fill(order, match, shares, Decimal(price) / 10_000)
        elif kind == b"B":
            self.on_break(order, int.from_bytes(message[23:31]))
        elif kind in (b"A", b"U"):
            order.token = token
            order.open = 0 if message[64:65] == b"D" else int.from_bytes(message[24:28])
        elif kind in (b"C", b"D"):
            shares = int.from_bytes(message[23:27])
            order.open -= shares
            order.prevented += shares if kind == b"D" else 0
        elif kind == b"J" and token == order.token:  # a rejected replace changes nothing
            order.open = 0
        is_asked_for = kind == b"C" and message[27:28] == b"U"
        self.settle(order, token, "reduce" if is_asked_for else ANSWERS.get(kind, ""))


if __name__ == "__main__":
    asyncio.run(serve(Client))
