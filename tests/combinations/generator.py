"""A seeded stream of commands of every kind for one symbol."""

from exchange.core.commands import Cancel, Modify, Replace, TradeNow
from exchange.core.eligibility import Attribute
from exchange.core.lifecycle.pending import is_frozen
from exchange.core.terms import Side
from tests.combinations.clock import Clock
from tests.combinations.draws import Draws
from tests.combinations.operations import Operations
from tests.combinations.orders import SALES, Orders
from tests.combinations.prices import Prices
from tests.combinations.quotes import Quotes
from tests.combinations.regimes import Turns
from tests.combinations.values import in_shares
from tests.support.disconnects import Disconnect

_INSTRUCTION = Attribute.TRADE_NOW_INSTRUCTION


class Generator:
    """Draws each command from the state of the book, so apply one before asking for the next.

    `stay` is as for Clock. Without `operator`, only quotes and the clock change the market.
    Generators that share `turns` go on through the pairs of attributes where the last left off.
    """

    def __init__(self, seed, book, stay=0, operator=True, turns=None):
        rng = self._rng = Draws(seed)
        self._book, self._state = book, book.exchange_state
        self.time = book.exchange_state.time
        prices = Prices(rng, book)
        quotes = Quotes(rng, book, prices)
        turns = turns or Turns(rng.choice([0.1, 0.2, 0.5]), rng.getrandbits(16))
        self._orders = Orders(rng, book, prices, quotes.venues, turns)
        self.accounts = [each for port in self._orders.accounts.values() for each in port]
        self._clock = Clock(rng, book, stay)
        self._operations = Operations(rng, book, prices)
        self._remedies = rng.choice([0.05, 0.1, 0.2]) if operator else 0
        self._most_orders = rng.randint(10, 25)
        self._tokens = 0
        self._instructed = False
        # An IPO must come before the first trade.
        self._ipo_due = operator and book.rulebook.edition.ipo_cross and rng.random() < 0.08
        weights = {
            self._enter: 200,
            quotes.quote: rng.choice([30, 80, 140]),
            self._clock.step: rng.choice([10, 25, 50]),
            self._cancel: 12,
            self._partial_cancel: 6,
            self._modify: rng.choice([5, 20]),
            self._replace: rng.choice([10, 10, 50]),
            self._trade_now: rng.choice([3, 3, 25]),
            self._lock: rng.choice([0, 5, 25]),
            self._disconnect: rng.choice([0, 1]),
            self._operations.operation: rng.choice([1, 4, 10]) if operator else 0,
        }
        if stay and operator:  # a day has more for the operator to meet
            weights[self._operations.operation] = 10
        self._kinds = [kind for kind, weight in weights.items() for _ in range(weight)]

    def __iter__(self):
        return self

    def __next__(self):
        command = self._draw(max(self.time, self._state.time))
        self.time = command.time
        return command

    def _draw(self, time):
        rng, events = self._rng, self._state.events
        self._operations.recent_events.append(events)
        if self._ipo_due:
            self._ipo_due = False
            return self._operations.announce_ipo(time)
        if self._instructed:
            self._instructed = False
            if events and events[0].order:
                return TradeNow(time, events[0].order.id)
        self._clock.commands_left -= 1
        if not self._clock.commands_left:
            return self._clock.jump(time)
        if rng.random() < self._remedies and (remedy := self._operations.remedy(time)):
            return remedy
        kind = rng.choice(self._kinds)
        return kind(time) or self._enter(time)

    def _token(self):
        self._tokens += 1
        return b"%d" % self._tokens

    def _live_order(self):
        orders = self._state.orders
        return self._rng.choice(list(orders.values())) if orders else None

    def _enter(self, time):
        if len(self._state.orders) >= self._most_orders:
            for _ in range(3):
                order = self._live_order()
                if not is_frozen(order, self._book):
                    return Cancel(time, order.id)
        command, attributes = self._orders.enter(time, self._token())
        self._instructed = _INSTRUCTION in attributes
        return command

    def _cancel(self, time):
        if self._rng.random() < 0.1:  # most likely an order that has finished
            return Cancel(time, self._state.reference)
        order = self._live_order()
        return order and Cancel(time, order.id)

    def _partial_cancel(self, time):
        order = self._live_order()
        return order and Cancel(time, order.id, self._new_size(order))

    def _modify(self, time):
        order = self._live_order()
        return order and Modify(time, order.id, self._new_side(order), self._new_size(order))

    def _replace(self, time):
        if not (order := self._live_order()):
            return None
        rng, limit, terms = self._rng, order.limit, order.terms
        draw = rng.random()
        if draw < 0.25:
            limit, terms = self._orders.other_terms(order, time)
        elif draw < 0.7:
            limit = self._orders.limit(order.sign)
        details = self._new_side(order), self._new_size(order), limit, terms
        flags = rng.random() < 0.5, rng.random() < 0.3
        return Replace(time, order.id, self._token(), *details, None, *flags)

    def _trade_now(self, time):
        """Aimed at an order that is locked, if there is one."""
        order, sides = self._live_order(), self._book.sides
        if order and self._rng.random() < 0.7 and (contra := sides[-order.sign].best_ranked()):
            levels = sides[order.sign].levels_through(contra)
            locked = [entry for level in levels for entry in (*level.displayed, *level.hidden)]
            order = self._rng.choice(locked).order if locked else order
        return order and TradeNow(time, order.id)

    def _lock(self, time):
        """Lock a hidden order with one that cannot take it, perhaps for being under its minimum."""
        sides = self._book.sides.values()
        hidden = [entry for side in sides for entry in side.entries() if not entry.displayed]
        choosy = [entry for entry in hidden if entry.order.terms.minimum_quantity]
        if not hidden:
            return None
        entry = self._rng.choice(choosy[:1] or hidden)
        if choosy and self._rng.random() < 0.3:
            return TradeNow(time, entry.order.id)
        return self._orders.locking(entry, time, self._token())

    def _disconnect(self, time):
        order = self._live_order()
        return order and Disconnect(time, order.account)

    def _new_size(self, order):
        """For the whole chain, so what has executed counts."""
        rng, whole = self._rng, order.executed + order.leaves
        if rng.random() < 0.4:
            return rng.choice(self._orders.sizes)
        return max(whole + in_shares(rng.choice([0, 0, -1, -50, -100, 100]), self._book), 1)

    def _new_side(self, order):
        draw = self._rng.random()
        if draw < 0.01:  # which is refused
            return Side.SELL if order.sign > 0 else Side.BUY
        return self._rng.choice(SALES) if order.sign < 0 and draw < 0.4 else order.side
