"""A plain RASH 1.1 client: `--run "cd scripts; python -m plain.rash"`."""

import asyncio
from decimal import Decimal

from plain.book import Order, ticks
from plain.link import Told, serve
from plain.soup import CROSSES, DISPLAYS, OWN_DISPLAYS, SIDES, TIMES_IN_FORCE, SoupClient

PEGS = {"midpoint": "M", "primary": "R", "market": "P"}
OWN_CODES = {  # display, peg type and cross type
    "market_maker_peg": ("A", "Q", "N"),
    "midpoint_extended_life": ("N", "M", "E"),
}
LIVES = TIMES_IN_FORCE | {"gtc": 99_960, "gtc_system_hours": 99_964}
ANSWERS = {"A": "enter", "R": "enter"}


class Client(SoupClient):
    def enter(self, order: Order, told: Told) -> None:
        terms = order.terms
        kind, offset = terms.get("order_type", ""), ticks(terms.get("peg_offset"))
        peg, cross = PEGS.get(terms.get("peg", ""), "N"), CROSSES.get(terms.get("cross", ""), "N")
        display, peg, cross = OWN_CODES.get(kind, (DISPLAYS.get(kind, "Y"), peg, cross))
        display = next((code for term, code in OWN_DISPLAYS.items() if term in terms), display)
        reach = ticks(terms.get("discretion_offset"))
        life = terms.get("lifetime_s") or LIVES[terms.get("time_in_force", "day")]
        body = (
            f"{order.token:14}{SIDES[terms['side']]}{terms['shares']:06}{terms['symbol']:8}"
            f"{ticks(terms['price']):010}{life:05}{terms.get('firm', ''):4}{display}"
            f"{terms.get('minimum_quantity', 0):06}{terms.get('max_floor', 0):06}"
            f"{peg}{'-' if offset < 0 else '+'}{abs(offset):010}"
            f"{ticks(terms.get('discretion_price')):010}"
            f"{PEGS.get(terms.get('discretion_peg', ''), 'N')}"
            f"{'-' if reach < 0 else '+'}{abs(reach):010}A{terms.get('random_reserve', 0):06}"
            f"{terms.get('route', 'INET')}{'':32}"
        )
        tail = " B" if "trade_now" in terms else "R" if "retail" in terms else ""
        if cross != "N" or "sweep" in terms:
            message = "Q" + body + ("Y" if "sweep" in terms else "N") + cross + tail
        else:
            message = "O" + body + tail
        self.request(order.token, "enter", message.encode())

    def amend(self, order: Order, size: int, told: Told) -> None:
        size = size if told["action"] == "reduce" else 0
        self.request(order.token, told["action"], f"X{order.token:14}{size:06}".encode())

    def on_message(self, message: bytes) -> None:
        text = message.decode()
        kind, token = text[8], text[9:23].rstrip()
        if kind == "S":
            return
        order = self.orders[token]
        if kind in ("E", "G"):
            shares = int(text[23:29])
            order.open -= shares
            self.on_fill(order, text[40:49], shares, Decimal(text[29:39]) / 10_000)
        elif kind == "B":
            self.on_break(order, text[23:32])
        elif kind == "C":
            order.open -= int(text[23:29])
        elif kind == "J":
            order.open = 0
        is_asked_for = kind == "C" and text[29] == "U"
        self.settle(order, token, "reduce" if is_asked_for else ANSWERS.get(kind, ""))


if __name__ == "__main__":
    asyncio.run(serve(Client))
