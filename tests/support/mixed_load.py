"""Seeded requests on all seven protocols, about one price, so that they often trade."""

from tests.support import fix, ouch50, qix, rash, soup
from tests.support.desks import FixDesk, SoupDesk

ORDER_PORTS = ("ouch42", "ouch50", "rash", "flite", "qix", "fix", "flite-fix")
FIRM = "DESK"
PORTS = [
    {"name": name, "protocol": name, "port": 0} for name in (*ORDER_PORTS, "itch", "drop-copy")
]
PORTS[ORDER_PORTS.index("qix")]["market_maker"] = True
PORTS[ORDER_PORTS.index("flite")]["cancel_on_disconnect"] = True
PORTS[ORDER_PORTS.index("rash")]["nbbo_liquidity_flags"] = True
VENUES = [{"mic": "XBOS"}, {"mic": "XNYS", "latency_ms": 40}]


def new_desks():
    on_fix = ("fix", "flite-fix", "drop-copy")
    return {
        port["name"]: (FixDesk if port["name"] in on_fix else SoupDesk)(port["name"], f"{FIRM}01")
        for port in PORTS
    }


class Load:
    """`request(port)` gives one that its desk can send. It never looks at a reply."""

    def __init__(self, rng):
        self.rng = rng
        self.number = 0
        self.entered = {port: [] for port in ORDER_PORTS}  # the number and side of each order
        self.is_new_order = False  # the last request
        self.cross = ""  # "O" or "C", while some orders should be for that cross

    def request(self, port):
        rng, entered = self.rng, self.entered[port]
        self.number += 1
        self.shares, self.cents = rng.choice([100, 100, 250, 700]), 1100 + rng.randint(-3, 3)
        self.is_new_order = not entered or rng.random() < 0.6
        name = {"flite": "ouch42", "flite-fix": "flite_fix"}.get(port, port)
        if self.is_new_order:
            entered.append((self.number, buys := rng.random() < 0.5))
            self.cents -= 2 if buys else -2
            return getattr(self, f"_enter_{name}")(f"T{self.number}", buys)
        index = rng.randrange(max(len(entered) - 8, 0), len(entered))
        old, buys = entered[index]
        if replaces := rng.random() < 0.5 and port not in ("rash", "qix"):
            entered[index] = self.number, buys
        return getattr(self, f"_change_{name}")(old, buys, replaces)

    def _cross(self):
        return self.cross if self.cross and self.rng.random() < 0.4 else "N"

    def _enter_ouch42(self, token, buys):
        rng, cross = self.rng, self._cross()
        life = 0 if cross != "N" else rng.choice([99_999, 99_998, 99_998, 0, 1, 30])
        order = "B" if buys else rng.choice("ST"), self.shares, self.cents * 100
        return soup.enter(token, *order, tif=life, display=rng.choice("YYYANPM?"), cross=cross)

    def _change_ouch42(self, old, buys, replaces):
        if replaces:
            return soup.replace(f"T{old}", f"T{self.number}", self.shares, self.cents * 100)
        if self.rng.random() < 0.2:
            return soup.modify(f"T{old}", "B" if buys else "T", self.shares)
        return soup.cancel(f"T{old}", self.rng.choice([0, 0, 100]))

    def _enter_ouch50(self, token, buys):
        options = self.rng.choice([b"", b"", ouch50.option(5, 100), ouch50.option(6, "R")])
        order = "B" if buys else "S", self.shares, self.cents * 100
        return ouch50.enter(self.number, *order, label=token, options=options)

    def _change_ouch50(self, old, _buys, replaces):
        if replaces:
            return ouch50.replace(old, self.number, self.shares, self.cents * 100)
        return ouch50.cancel(old)

    def _text_order(self, buys):
        kinds = [
            {},
            {"route": self.rng.choice(["SCAN", "STGY"])},
            {"route": "SCAN"},
            {"max_floor": "000200", "random": "000100", "shares": "000900"},
            {"peg": "R+0000000000"},
            {"peg": "M+0000000000", "display": "N"},
            {"discretion": f"{self.cents + (2 if buys else -2):08}00"},
            {"tif": "00002"},
        ]
        order = {"shares": f"{self.shares:06}", "price": f"{self.cents:08}00"}
        return order | {"side": "B" if buys else "S"} | self.rng.choice(kinds)

    def _enter_rash(self, token, buys):
        return rash.enter(token, **self._text_order(buys))

    def _change_rash(self, old, _buys, _replaces):
        return rash.cancel(f"T{old}")

    def _enter_qix(self, token, buys):
        return qix.enter(token, **self._text_order(buys))

    def _change_qix(self, _old, _buys, _replaces):
        bid, offer = qix.side("B", self.shares, 1097), qix.side("S", 100, self.cents + 2)
        return qix.quote(f"Q{self.number}", bid, offer)

    def _tags(self, buys):
        return (
            f"54={1 if buys else 2}|38={self.shares}|44={self.cents // 100}.{self.cents % 100:02}"
        )

    def _enter_fix(self, token, buys):
        kind = self.rng.choice(["", "76=SCAN", "76=SCAN", "111=100", "59=1", "40=P|18=R", "55=NO"])
        if (cross := self._cross()) != "N":
            kind = f"9355={cross}|59=3"
        return fix.order(token, f"{self._tags(buys)}|{kind}")

    def _change_fix(self, old, buys, replaces):
        change = fix.replace if replaces else fix.cancel
        return change(f"T{self.number}", f"T{old}", self._tags(buys))

    def _enter_flite_fix(self, token, buys):
        return fix.flite_order(token, f"{self._tags(buys)}|9355={self._cross()}")

    def _change_flite_fix(self, old, buys, replaces):
        if replaces:
            return fix.replace(f"T{self.number}", f"T{old}", f"{self._tags(buys)}|9140=Y")
        return fix.flite_cancel(f"T{old}", f"54={1 if buys else 2}")
