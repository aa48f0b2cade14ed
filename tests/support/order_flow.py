"""A seeded mix of every order type and attribute, cancels and quote moves, for a `Market`."""

from random import Random

from exchange.core.hours import Phase
from exchange.core.terms import SECOND_NS
from exchange.core.venues import Venue
from exchange.trading_calendar import NasdaqCalendar
from protocols.prices import format_price
from tests.support.market import FIXED, MANAGED, instant, port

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
            adjust_for_corporate_actions=protocol != "QIX",
        )

    def _shares(self):
        return self.random.choice([40, 100, 100, 100, 250, 300, 700])

    def _price(self):
        return self._at(self.center + self.random.randint(-4, 4))

    def _at(self, ticks):
        return format_price(110_000 + self.tick * ticks)


class DayFlow(OrderFlow):
    """The same through days and nights, with cross orders, short sales and the operator's acts.

    Start the market at `START`. The flow keeps the time, and jumps to the moments that count.
    """

    START = "2019-11-27 09:00:00"  # then a holiday, an early close and a weekend

    def __init__(self, seed, tick=100):
        super().__init__(seed, tick)
        self.calendar = NasdaqCalendar()
        self.time = instant(self.START)
        self.day = self.calendar.trading_day(self.time)
        self.halted = False

    def step(self):
        rng, phase = self.random, self.day.phase(self.time)
        draw = rng.random()
        if draw < {Phase.MARKET_HOURS: 0.025, Phase.PRE_MARKET: 0.08}.get(phase, 0.2):
            return self._to(rng.choice(self._moments()[:2]))
        if rng.random() < (0.12 if self.halted else 0.04):
            return "attempt", self.operation(), {}
        name, arguments, keywords = super().step()
        if name == "advance":
            return self._to(self.time + rng.choice([1, 1, 500, 2000, 16_000, 31_000]) * 1_000_000)
        return name, arguments, keywords

    def _moments(self):
        day, after = self.day, self.calendar.trading_day(self.day.end)
        shortly_before = (
            (day.opening_cut_off, 2),
            (day.open, 10),
            (day.narrow_from, 5),
            (day.closing_cut_off, 310),
            (day.closing_cut_off, -1),
            (day.close, 0.0002),  # routed shares are still away at the bell
            (day.end, 0.0002),
        )
        moments = [time - round(seconds * SECOND_NS) for time, seconds in shortly_before]
        moments += day.start, day.open, day.close, after.start, after.opening_cut_off
        return sorted(time for time in moments if time > self.time)

    def _to(self, time):
        self.time, self.day = time, self.calendar.trading_day(time)
        return "tick", (time,), {}

    def operation(self):
        rng = self.random
        if self.halted and rng.random() < 0.8:
            self.halted = False
            return "resume", rng.choice([0, 0, 0, 3])
        # The second and third put a band among the orders' prices.
        references = [self._at(0), rng.choice(["10.45", "10.50"]), rng.choice(["11.55", "11.60"])]
        operation = rng.choice(
            [
                ("halt",),
                ("pause", rng.choice(["up", "down"])),
                ("circuit_breaker", rng.choice([1, 1, 2, 3])),
                *[("reference_price", rng.choice(references))] * 2,
                *[("short_sale_test", rng.random() < 0.7)] * 2,
                ("corporate_action", *rng.choice([("0.004",), ("0.02",), ("0", "101/100")])),
                ("break_trade",),
            ]
        )
        self.halted |= operation[0] in ("halt", "pause", "circuit_breaker")
        return operation

    def order(self):
        rng = self.random
        side, (token, shares, price, kind, via), terms = super().order()
        draw, firm = rng.random(), {"firm": terms["firm"]}
        cross = "opening" if self.time < self.day.open else "closing"
        if self.halted and rng.random() < 0.5:
            cross = "halt"
        if draw < 0.2:
            kind, terms = "price_to_comply", {**firm, "cross": cross, "time_in_force": "ioc"}
            if draw < 0.06:
                price, terms["peg"] = None, "market"
            elif draw < 0.1:
                kind = "imbalance_only"
        elif draw < 0.27:
            terms["cross"] = cross
        elif draw < 0.33:
            kind, terms = "midpoint_extended_life", {**firm, "time_in_force": "day"}
        if "time_in_force" not in terms:
            lasting = ["gtc", "gtc_system_hours"] * 2 if via in self.managed else []
            terms["time_in_force"] = rng.choice(["day", "system_hours", *lasting])
        side = "short" if side == "sell" and rng.random() < 0.4 else side
        return side, (token, shares, price, kind, via), terms
