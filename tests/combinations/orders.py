"""Draws new orders: their combination, port, side, size and prices."""

from exchange.core.commands import Enter
from exchange.core.lifecycle.pending import awaited_cross
from exchange.core.routing.strategies import DESTINATIONS
from exchange.core.terms import SECOND_NS, OrderType, Peg, Side, Terms, TimeInForce
from tests.combinations.combinations import BY_PORT, Combination, allowed_with
from tests.combinations.favourites import draw_favourites
from tests.combinations.ports import GROUPS, draw_accounts, self_match_choices
from tests.combinations.values import LASTING, in_shares

SALES = [Side.SELL, Side.SELL, Side.SELL_SHORT, Side.SELL_SHORT, Side.SELL_SHORT_EXEMPT]

_SIZES = [
    [100, 100, 100, 200, 300, 500, 900],
    [40, 60, 100, 100, 100, 150, 250, 300, 700],
    [1, 30, 40, 60, 60, 99, 100, 130, 400],
    [40, 100, 100, 300, 550, 900, 4_900, 5_000, 5_000, 7_050],
]
# In increments from the center toward the other side.
_LIMITS = [range(-4, 4), range(-2, 3), range(-1, 2), (-5, -3, -2, -2, -1, -1, 0, 0, 1, 2, 6)]
_ORDERS_PER_MIX = 250
_FIRMS = ["AAAA", "BBBB", "CCCC"]
_FOR_MARKET_MAKERS = (OrderType.PRICE_TO_DISPLAY, OrderType.MARKET_MAKER_PEG)
_SIZE_TERMS = ("minimum_quantity", "max_floor", "random_reserve")
_FAR_PERCENTS = (108, 112, 119, 125, 145)  # about a halt's collars, as they widen


class Orders:
    def __init__(self, rng, book, prices, venues, turns):
        self._rng, self._book, self._prices, self._turns = rng, book, prices, turns
        self._edition = book.rulebook.edition
        self.accounts = draw_accounts(rng, self._edition)
        self.sizes = [in_shares(each, book) for each in rng.choice(_SIZES)]
        self._limits = rng.choice(_LIMITS)
        self._in_round_lots = [OrderType.SUPPLEMENTAL]
        if not self._edition.dynamic_holding_period:
            self._in_round_lots.append(OrderType.MIDPOINT_EXTENDED_LIFE)
        self._far = rng.choice([0, 0, 0.7]) if self._edition.halt_collars else 0
        self._sides = [Side.BUY] * 5 + rng.choice([SALES, SALES, [Side.SELL_SHORT] * 5])
        self._lasting = [*LASTING[:2] * 3, *rng.sample(LASTING, 3)]
        self._self_match = rng.choice([0, 0, 0.05, 0.5])
        quoting = [code for code, mic in DESTINATIONS.items() if mic in venues]
        self._destinations = [*quoting * 3, rng.choice(list(DESTINATIONS))]
        self._aimed = rng.choice([0.1, 0.3, 0.5])
        self._favoured, self._orders_left = [], 0

    def enter(self, time, token):
        """Give a new order, and the attributes that it was drawn to have."""
        rng = self._rng
        if not self._orders_left:
            self._favoured, self._orders_left = draw_favourites(rng, self._book), _ORDERS_PER_MIX
        self._orders_left -= 1
        if rng.random() < (0.6 if self._book.extended_close.price else 0.002):
            combination = self._for_extended_close()
        elif rng.random() < self._turns.share:
            combination = self._timely(allowed_with(self._edition, *self._turns.take(self._book)))
        else:
            combination = self._timely(self._favoured)
        port, attributes, fields = combination
        account, side = rng.choice(self.accounts[port]), rng.choice(self._sides)
        policy, order_type = account.policy, fields["order_type"]
        barred = order_type in _FOR_MARKET_MAKERS and not policy.market_maker
        if barred or (BY_PORT.intersection(attributes) and not policy.midpoint_trade_now):
            account = self.accounts[port][0]
        limit, terms = self._details(fields, 1 if side is Side.BUY else -1, time)
        shares = rng.choice(self.sizes)
        lot = self._book.round_lot
        if shares < terms.minimum_quantity or (shares < lot and order_type in self._in_round_lots):
            shares += terms.minimum_quantity or lot
        elif shares <= terms.max_floor and rng.random() < 0.8:
            shares += 2 * terms.max_floor
        details = self._book.symbol, side, shares, limit, terms, rng.choice(_FIRMS)
        return Enter(time, account, token, *details), attributes

    def locking(self, entry, time, token):
        """Give a Post-Only Order at a hidden entry's price."""
        rng, order = self._rng, entry.order
        account = rng.choice(rng.choice(list(self.accounts.values())))
        side = Side.SELL if order.sign > 0 else Side.BUY
        shares = order.terms.minimum_quantity * 2 // 3 or rng.choice(self.sizes)
        limit = self._book.increments.round(order.sign, entry.ranked)
        details = side, shares, limit, Terms(OrderType.POST_ONLY), rng.choice(_FIRMS)
        return Enter(time, account, token, self._book.symbol, *details)

    def limit(self, sign):
        return self._prices.at(sign * self._place(sign))

    def other_terms(self, order, time):
        """Give a limit and terms with which to replace an order."""
        port = order.account.port
        choices = [each for each in self._favoured if each.port == port]
        if not choices:
            return order.limit, order.terms
        return self._details(self._rng.choice(choices).fields, order.sign, time)

    def _for_extended_close(self):
        """An ETC Order. A few have attributes that it does not take."""
        rng = self._rng
        port, _, fields = rng.choice(self._favoured)
        if rng.random() < 0.9:
            fields = {"minimum_quantity": rng.choice([0, 0, 0, 100, 250])}
        return Combination(port, (), fields | {"order_type": OrderType.EXTENDED_TRADING_CLOSE})

    def _place(self, sign):
        """Give a limit in increments from the center. Some are aimed at the other side."""
        if self._rng.random() < self._aimed and (target := self._target(sign)):
            return sign * self._prices.place_of(target) + self._rng.choice([0, 0, 0, 0, 1, -1])
        return self._rng.choice(self._limits)

    def _target(self, sign):
        contra, draw = self._book.sides[-sign], self._rng.random()
        if draw < 0.35:
            return contra.best_ranked()
        return contra.best_displayed() if draw < 0.7 else self._book.away.best[-sign]

    def _timely(self, choices):
        """Draw again, a few times, if the order is for a cross that is not to come."""
        for _ in range(4):
            found = self._rng.choice(choices)
            cross = found.fields.get("cross")
            if not cross or awaited_cross(Terms(cross=cross), self._book):
                break
        return found

    def _details(self, fields, sign, time):
        rng, fields = self._rng, fields.copy()
        place = self._place(sign)
        if "discretion_price" in fields and rng.random() < 0.5:  # then it is the far end's place
            place -= fields["discretion_price"]
        limit = self._prices.at(sign * place)
        for name in _SIZE_TERMS:
            if name in fields:
                fields[name] = in_shares(fields[name], self._book)
        if "time_in_force" not in fields:
            fields |= rng.choice(self._lasting)
            if "expire_time" in fields:
                fields["expire_time"] = time + fields["expire_time"] * SECOND_NS
        for name in "peg_offset", "discretion_offset":
            if name in fields:
                fields[name] *= sign * self._book.increments.at(limit)
        if "discretion_price" in fields:
            end = place + fields["discretion_price"]
            fields["discretion_price"] = self._prices.at(sign * end)
        self._add_choices(fields)
        terms = Terms(**fields)
        if terms.peg or terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
            limit = self._pegged_limit(terms, sign, limit)
        elif terms.order_type is OrderType.EXTENDED_TRADING_CLOSE and rng.random() < 0.7:
            limit = 0
        elif self._book.halt.collars and rng.random() < self._far:
            far = self._prices.at(0) * rng.choice(_FAR_PERCENTS) // 100
            limit = self._book.increments.round(sign, far)
        return limit, terms

    def _add_choices(self, fields):
        """Draw the terms that the eligibility table leaves open."""
        rng = self._rng
        if fields.get("route") in DESTINATIONS:
            fields["route"] = rng.choice(self._destinations)
        if rng.random() < self._self_match:
            strategies, levels = self_match_choices(self._edition)
            fields["self_match"] = rng.choice(strategies)
            fields["self_match_level"] = rng.choice([None, *levels])
            fields["self_match_group"] = rng.choice(GROUPS)
        if rng.random() < 0.03:  # an order may turn down what its port chose
            fields.setdefault(rng.choice(["trade_now", "midpoint_trade_now"]), False)
        if rng.random() < 0.03:
            fields["retail"] = True

    def _pegged_limit(self, terms, sign, limit):
        """Most limits leave the peg room to move."""
        draw = self._rng.random()
        market_order = terms.peg is Peg.MARKET and terms.time_in_force is TimeInForce.IOC
        needs_limit = terms.order_type in (
            OrderType.MIDPOINT_PEG_POST_ONLY,
            OrderType.MARKET_MAKER_PEG,
        )
        if not needs_limit and draw < (0.7 if market_order else 0.3):
            return 0
        return self._prices.at(sign * 6) if draw < 0.6 else limit
