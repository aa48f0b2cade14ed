"""A plain INET FIX client: `--run "cd scripts; python -m plain.fix"`."""

import asyncio
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from plain.book import Book, Order
from plain.link import Told, serve

Tags = dict[int, object]

MESSAGE = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)
PURGES = {"mass_cancel": 1, "disable": 2, "enable": 3}
VALUES = (
    "symbol=55 shares=38 price=44 peg_offset=211 minimum_quantity=110 max_floor=111 route=76 "
    "firm=109 random_reserve=8020"
)
# The tags for each term, in the order in which they override one another.
CODES = {
    "side buy": "54=1",
    "side sell": "54=2",
    "side sell_short": "54=5 114=N",
    "side sell_short_exempt": "54=6 114=N",
    "time_in_force ioc": "59=3",
    "time_in_force system_hours": "59=5",
    "time_in_force timed": "59=6",
    "time_in_force gtc": "59=C",
    "time_in_force gtc_system_hours": "59=M",
    "cross opening": "59=2",
    "cross closing": "59=7",
    "order_type price_to_display": "9140=A",
    "order_type non_displayed": "9140=N",
    "order_type post_only": "9140=P",
    "order_type midpoint_peg_post_only": "9140=W 40=P 18=M",
    "order_type market_maker_peg": "9140=A 40=P 18=Q",
    "order_type midpoint_extended_life": "9140=M 9355=E",
    "order_type imbalance_only": "9140=I",
    "peg primary": "40=P 18=R",
    "peg market": "40=P 18=P",
    "peg midpoint": "40=P 18=M",
    "sweep iso": "18=f",
    "attributable True": "9140=L",
    "midpoint_trade_now True": "9140=m",
    "continuous_book True": "9140=B",
    "retail True": "20006=R",
}


def pairs(text: str, separator: str = " ") -> list[list[str]]:
    return [each.split("=") for each in text.split(separator) if each]


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%d-%H:%M:%S}"


def order_tags(terms: Told, now: str) -> Tags:
    tags: Tags = {21: 1, 40: 2, 59: 0, 9140: "Y"}
    tags |= {int(tag): terms[name] for name, tag in pairs(VALUES) if terms.get(name)}
    asked = {f"{name} {value}" for name, value in terms.items()}
    tags |= {int(tag): it for term in CODES if term in asked for tag, it in pairs(CODES[term])}
    if not terms["price"]:
        tags[40] = 1
        del tags[18]
    if "trade_now" in terms:
        tags[18] = f"{tags.get(18, '')} B".lstrip()
    if "discretion_price" in terms:
        tags |= {9392: terms["price"], 44: terms["discretion_price"]}
    if "discretion_peg" in terms:
        tags |= {9392: tags.pop(44), 9391: tags[18], 211: terms["discretion_offset"]}
        tags |= {int(tag): it for tag, it in pairs(CODES[f"peg {terms['discretion_peg']}"])}
    if "lifetime_s" in terms:
        tags[126] = stamp(datetime.fromisoformat(now) + timedelta(seconds=terms["lifetime_s"]))
    return tags


class Client(Book):
    def begin_day(self) -> None:
        self.sent: list[tuple[str, Tags]] = []  # number 1 is at index 0
        self.handled = 0

    def frame(self, number: int, kind: str, tags: Tags) -> None:
        head = {35: kind, 34: number, 49: "PLAIN", 56: "INET", 52: stamp(datetime.now(UTC))}
        body = "".join(f"{tag}={value}\x01" for tag, value in (head | tags).items())
        message = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode()
        self.write(message + b"10=%03d\x01" % (sum(message) % 256))

    def send(self, kind: str, tags: Tags) -> None:
        self.sent.append((kind, tags))
        self.frame(len(self.sent), kind, tags)

    def on_connect(self) -> None:
        self.buffer, self.asked_from = b"", -1
        self.is_leaving = False
        self.send("A", {98: 0, 108: 2})

    def send_heartbeat(self) -> None:
        self.send("0", {})

    def send_logout(self) -> None:
        self.is_leaving = True
        self.send("5", {})

    def resend(self, first: int) -> None:
        again: Tags = {43: "Y", 122: stamp(datetime.now(UTC))}
        for number, (kind, tags) in enumerate(self.sent[first - 1 :], first):
            if kind in ("D", "F", "G"):
                self.frame(number, kind, again | tags)
            else:
                self.frame(number, "4", again | {123: "Y", 36: number + 1})

    def on_data(self, data: bytes) -> None:
        self.buffer += data
        while found := MESSAGE.match(self.buffer):
            self.buffer = self.buffer[found.end() :]
            if sum(found[0][:-7]) % 256 == int(found[0][-4:-1]):
                self.on_message({int(it[0]): it[1] for it in pairs(found[0].decode(), "\x01")})

    def on_message(self, tags: dict[int, str]) -> None:
        kind, number = tags[35], int(tags[34])
        if kind == "A":
            self.logged_in = True
        elif kind == "2":
            self.resend(int(tags[7]))
        if number > self.handled + 1 and self.asked_from != self.handled:
            self.asked_from = self.handled
            self.send("2", {7: self.handled + 1, 16: 0})
        if number <= self.handled and tags.get(43) != "Y":
            self.send_logout()
        if number != self.handled + 1:
            return
        self.handled = int(tags[36]) - 1 if kind == "4" else number
        if kind == "1":
            self.send("0", {112: tags[112]})
        elif kind == "5" and not self.is_leaving:
            self.send_logout()
        elif kind == "8" and not (tags.get(97) == "Y" and tags[17] in self.fills):
            self.on_report(self.orders[tags[11]], tags)
        elif kind == "9":
            self.orders[tags[11]].replacement = ""
        elif kind == "3":
            self.on_reject(*self.sent[int(tags[45]) - 1])

    def on_reject(self, kind: str, request: Tags) -> None:
        order = self.orders[str(request[11])]
        order.replacement = ""
        if kind == "D":
            order.open = 0

    def on_report(self, order: Order, tags: dict[int, str]) -> None:
        order.open = int(tags[151])
        if tags[20] == "1":
            self.on_break(order, tags[19])
            order.filled = int(tags[14])
        elif tags[150] in ("1", "2"):
            self.on_fill(order, tags[17], int(tags[32]), Decimal(tags[31]))
        elif tags[150] == "5":
            order.token, order.replacement = tags[11], ""

    def trade(self, told: Told) -> None:
        if told["action"] in PURGES:
            tags: Tags = {11: told["ref"], 1: "PLAIN", 109: told["firm"]}
            tags |= {55: told["symbol"]} if told["symbol"] else {}
            self.send("PQ", tags | {22202: PURGES[told["action"]]})
        else:
            super().trade(told)

    def enter(self, order: Order, told: Told) -> None:
        self.send("D", {11: order.token, **order_tags(order.terms, told["exchange_time"])})

    def amend(self, order: Order, size: int, told: Told) -> None:
        new = f"R{told['id']}"
        self.orders[new] = order
        order.terms |= {"shares": size, "price": told.get("price", order.terms["price"])}
        tags = {11: new, 41: order.token, **order_tags(order.terms, told["exchange_time"])}
        if told["action"] == "cancel":
            tags[41] = order.replacement or order.token
            self.send("F", {tag: tags[tag] for tag in (11, 41, 55, 54, 38)})
        else:
            order.replacement = new
            self.send("G", tags)


if __name__ == "__main__":
    asyncio.run(serve(Client))
