"""Speaks SoupBinTCP, for the plain OUCH and RASH clients."""

from abc import abstractmethod

from plain.book import Book, Order

SIDES = {"buy": "B", "sell": "S", "sell_short": "T", "sell_short_exempt": "E"}
CROSSES = {"opening": "O", "closing": "C", "halt": "H"}
DISPLAYS = {
    "price_to_display": "A",
    "non_displayed": "N",
    "post_only": "P",
    "midpoint_peg_post_only": "W",
    "imbalance_only": "I",
}
OWN_DISPLAYS = {"attributable": "L", "midpoint_trade_now": "m", "continuous_book": "B"}
TIMES_IN_FORCE = {"ioc": 0, "day": 99_998, "system_hours": 99_999}


class SoupClient(Book):
    def begin_day(self) -> None:
        self.session, self.handled = b"", 0
        self.unanswered: dict[tuple[str, str], bytes] = {}  # by token and action

    @abstractmethod
    def on_message(self, message: bytes) -> None: ...

    def send_packet(self, packet: bytes) -> None:
        self.write(len(packet).to_bytes(2) + packet)

    def request(self, token: str, action: str, message: bytes) -> None:
        self.unanswered[token, action] = message
        self.send_packet(b"U" + message)

    def settle(self, order: Order, token: str, action: str) -> None:
        """Forgets the request that is answered, and all of an order that has finished."""
        self.unanswered.pop((token, action), None)
        if not order.open:
            for request in [it for it in self.unanswered if self.orders[it[0]] is order]:
                del self.unanswered[request]

    def on_connect(self) -> None:
        self.buffer = b""
        self.send_packet(b"L%-16b%10b%20d" % (b"PLAIN", self.session, self.handled + 1))

    def send_heartbeat(self) -> None:
        self.write(b"\0\1R")

    def send_logout(self) -> None:
        self.send_packet(b"O")

    def on_data(self, data: bytes) -> None:
        self.buffer += data
        while len(self.buffer) >= (end := 2 + int.from_bytes(self.buffer[:2])):
            kind, body, self.buffer = self.buffer[2:3], self.buffer[3:end], self.buffer[end:]
            if kind == b"A":
                self.session, self.logged_in = body[:10], True
                self.handled = int(body[10:]) - 1
                for message in self.unanswered.values():
                    self.send_packet(b"U" + message)
            elif kind == b"S":
                self.handled += 1
                self.on_message(body)
