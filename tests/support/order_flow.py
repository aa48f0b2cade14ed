"""A seeded mix of every order type and attribute, cancels and quote moves, for a `Market`."""

from random import Random

from protocols.prices import format_price
from tests.support.market import FIXED, MANAGED, port

_VENUES = ["ARCX", "XNYS"]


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
                ("advance", (rng.choice([0.001, 2]),), {}),
            ]
        )

    def quote(self):
        rng = self.random
        self.center = max(-5, min(5, self.center + rng.randint(-1, 1)))
        bid = self.center - rng.randint(0, 4)
        ask = bid + rng.randint(1, 8)
        prices = [None if rng.random() < 0.1 else self._at(ticks) for ticks in (bid, ask)]
        return "away", (*prices, rng.choice(_VENUES)), {}

    def order(self):
        rng = self.random
        managed = rng.random() < 0.6
        kinds = ["price_to_comply"] * 3 + ["non_displayed"] * 3 + ["post_only"] * 2
        kind = rng.choice(
            [*kinds, "price_to_display", "midpoint_peg_post_only", "market_maker_peg"]
        )
        terms = self._terms(kind, managed)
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
