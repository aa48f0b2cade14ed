"""A seeded mix of every order type and attribute, cancels and quote moves, for a `Market`."""

from random import Random

from exchange.core.venues import Venue
from protocols.prices import format_price
from tests.support.market import FIXED, MANAGED, port

ROUTING_TABLE = (Venue("XBOS"), Venue("DARK", protected=False), Venue("XNYS", latency_ns=500_000))
_VENUES = [venue.mic for venue in ROUTING_TABLE]
_ROUTES = ["SCAN", "STGY", "SKNY", "MOPP", "MOPB", "TFTY", "SOLV", "CART", "SCAR", "QDRK"]


class OrderFlow:
    """`step` gives a Market's method, its arguments and its keywords. It never looks at a book."""

    def __init__(self, seed, tick=100):
        self.random = Random(seed)
        self.tick = tick
        self.tokens = []
        self.center = 0
        self.fixed = [self._port(protocol) for protocol in FIXED * 2]
        self.managed = [self._port(protocol) for protocol in MANAGED]

    def step(self):
        rng = self.random
        draw = rng.random()
        if draw < 0.25:
            return self.quote()
        if draw < 0.3:
            return "advance", (rng.choice([0.001, 0.001, 2]),), {}
        if draw < 0.8 or not self.tokens:
            return self.order()
        token, shares = rng.choice(self.tokens[-15:]), self._shares()
        keep = {"may_keep_priority": rng.random() < 0.5}
        return rng.choice(
            [
                ("cancel", (token,), {}),
                ("cancel", (token, shares), {}),
                ("modify", (token, shares), {}),
                ("replace", (token, token, shares, self._price()), keep),
                ("trade_now", (token,), {}),
            ]
        )

    def quote(self):
        rng = self.random
        self.center = max(-5, min(5, self.center + rng.randint(-1, 1)))
        bid = self.center - rng.randint(0, 4)
        ask = bid + rng.randint(1, 8)
        prices = [None if rng.random() < 0.1 else self._at(ticks) for ticks in (bid, ask)]
        names = "bid_size", "ask_size", "midpoint_buy_size", "midpoint_sell_size"
        sizes = {name: rng.choice([100, 200]) for name in names if rng.random() < 0.4}
        return "away", (*prices, rng.choice(_VENUES)), sizes

    def order(self):
        rng = self.random
        managed = rng.random() < 0.6
        kinds = ["price_to_comply"] * 3 + ["non_displayed"] * 3 + ["post_only"] * 2
        kind = rng.choice(
            [*kinds, "price_to_display", "midpoint_peg_post_only", "market_maker_peg"]
        )
        terms = self._terms(kind, managed)
        if managed:
            terms |= self._routing(terms)
        elif rng.random() < 0.08:
            kind, terms = "supplemental", {}
        self.tokens.append(f"o{len(self.tokens)}")
        price = None if "peg" in terms and rng.random() < 0.3 else self._price()
        via = rng.choice(self.managed if managed else self.fixed)
        arguments = self.tokens[-1], self._shares(), price, kind, via
        return rng.choice(["buy", "sell"]), arguments, {"firm": rng.choice("ABC"), **terms}

    def _terms(self, kind, managed):
        rng, terms = self.random, {}

        def maybe(chance, **attributes):
            if rng.random() < chance:
                terms.update(attributes)

        maybe(0.1, time_in_force="timed", lifetime_s=rng.randint(1, 5))
        maybe(0.1, time_in_force="ioc")
        maybe(0.06, sweep="iso")
        maybe(0.3 if kind == "post_only" else 0, attributable=True)
        hidden = kind in ("non_displayed", "midpoint_peg_post_only")
        maybe(0.25 if hidden else 0.03, minimum_quantity=rng.choice([100, 150, 300]))
        if managed and kind in ("price_to_comply", "price_to_display", "non_displayed"):
            offset = format_price(self.tick * rng.choice([0, 0, -2, -1, 1]))
            maybe(0.25, peg=rng.choice(["primary", "market"]), peg_offset=offset)
            maybe(0 if hidden else 0.3, max_floor=200, random_reserve=rng.choice([0, 100]))
            maybe(0.15, discretion_price=self._price())
            maybe(0.05, discretion_peg=rng.choice(["primary", "market", "midpoint"]))
        maybe(0.3 if kind == "non_displayed" else 0, peg="midpoint", peg_offset="0")
        return terms

    def _routing(self, terms):
        draw = self.random.random()
        if terms.get("peg") == "midpoint" and draw < 0.5:
            return {"route": "MIDP", "time_in_force": self.random.choice(["day", "ioc"])}
        if draw < 0.03:
            return {"route": self.random.choice(["ISNY", "ISBX"]), "time_in_force": "ioc"}
        return {"route": self.random.choice(_ROUTES)} if draw < 0.3 else {}

    def _port(self, protocol):
        rng = self.random
        return port(
            protocol,
            market_maker=True,
            after_cross=rng.choice(["cancel", "remain"]),
            after_lock=rng.choice(["cancel", "remain", "display"]),
            trade_now=rng.random() < 0.4,
            midpoint_trade_now=rng.random() < 0.4,
            minimum_quantity_mode=rng.choice(["aggregate", "each"]),
            post_only_cancel_on_away=rng.random() < 0.15,
            post_only_cancel_on_book=rng.random() < 0.15,
            self_match=rng.choice([None] * 4 + ["decrement", "cancel_oldest", "cancel_newest"]),
            nbbo_liquidity_flags=rng.random() < 0.5,
        )

    def _shares(self):
        return self.random.choice([40, 100, 100, 100, 250, 300, 700])

    def _price(self):
        return self._at(self.center + self.random.randint(-4, 4))

    def _at(self, ticks):
        return format_price(110_000 + self.tick * ticks)
