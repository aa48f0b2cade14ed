"""Each order as its owner would know it from the events, held against the book."""

from collections import Counter
from typing import NamedTuple

from exchange.core import events
from exchange.core.policy import Protocol
from exchange.core.terms import OrderType, Peg, SelfMatch, SelfMatchLevel
from tests.combinations.checks.violation import require

_MANAGED = (Protocol.RASH, Protocol.QIX, Protocol.FIX)
_LEVELS = (SelfMatchLevel.FIRM, SelfMatchLevel.ORGANIZATION, SelfMatchLevel.AFFILIATE)


class Asked(NamedTuple):
    limit: int
    terms: object
    side: object


def is_managed(order, terms=None):
    return (terms or order.terms).managed or order.account.policy.protocol in _MANAGED


def has_discretion(terms):
    return bool(terms.discretion_price or terms.discretion_peg)


def minimum(terms, leaves):
    return min(terms.minimum_quantity, leaves)


def is_fixed_midpoint(order):
    return order.terms.peg is Peg.MIDPOINT and not is_managed(order)


def has_trade_now(order):
    """4703(m) of 2026, which covers what was Midpoint Trade Now."""
    terms, policy = order.terms, order.account.policy
    if terms.order_type not in (OrderType.PRICE_TO_COMPLY, OrderType.NON_DISPLAYED):
        return False
    by_port = terms.trade_now is None and (policy.trade_now or policy.midpoint_trade_now)
    return bool(terms.trade_now or terms.midpoint_trade_now or by_port)


def sets_off_trade_now(order, contra, displayed):
    """4703(m)(i) of 2026: whether this kind of contra order is one that Trade Now answers."""
    post_only = contra.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return displayed or post_only or contra.terms.minimum_quantity or order.terms.minimum_quantity


def _chosen(order, name):
    return getattr(order.terms, name) or getattr(order.account.policy, name)


def _is_one_participant(level, taker, maker):
    """Whether both orders ask for this level, or for any, and have one owner at it."""
    if any(
        _chosen(it, "self_match_level") not in (level, SelfMatchLevel.ANY) for it in (taker, maker)
    ):
        return False
    ours, theirs = (getattr(it.account.policy, level, "") for it in (taker, maker))
    return taker.firm == maker.firm or "" != ours == theirs


def would_self_match(taker, maker, year):
    """4757(a)(4), where the taker's setting governs."""
    if _chosen(taker, "self_match") in (None, SelfMatch.USE_REMOVER):
        return False
    if _chosen(taker, "self_match_group") not in ("", _chosen(maker, "self_match_group")):
        return False
    if year < 2026:
        return taker.firm == maker.firm
    return bool(_chosen(maker, "self_match")) and any(
        _is_one_participant(level, taker, maker) for level in _LEVELS
    )


class Orders:
    def __init__(self, book, market):
        self.book, self.market = book, market
        self.open = {}
        self.routed = {}  # shares that are away
        self.collars = {}
        self.accepted = {}  # when each last got a new timestamp from its owner
        self.posted = {}  # the rule that each cited when it last posted, if it still bound it
        self.entries = {1: [], -1: []}  # as the last command left them
        self._asked = {}

    def begin(self, happened):
        self._replaces = Counter(e.order for e in happened if type(e) is events.Replaced)
        self._replaced = set()

    def asked(self, order):
        """What the order said at this moment; None between two replaces that had waited."""
        if not self._replaces.get(order):
            return Asked(order.limit, order.terms, order.side)
        return None if order in self._replaced else self._asked[order]

    def follow(self, event):
        order = event.order
        if isinstance(event, events.Accepted | events.Modified | events.Adjusted):
            self._amend(event)
        elif isinstance(event, events.Executed | events.Canceled):
            self.open[order] -= event.shares
            require(event.shares > 0 and self.open[order] == event.leaves, "wrong leaves", event)
        elif isinstance(event, events.Posted):
            lifted = event.reason.rule == "4763" and not self.market.short_sale_test
            self.posted[order] = "" if lifted else event.reason.rule
        if isinstance(event, events.Routed):
            self.routed[order] = self.routed.get(order, 0) + event.shares
        elif isinstance(event, events.ExecutedAway | events.Returned):
            self.routed[order] -= event.shares
            if not self.routed[order]:
                del self.routed[order]
        elif type(event) is events.Held and event.reason.rule not in ("4703(d)", "4702(b)(5)(B)"):
            self.collars.pop(order, None)  # it arrives anew when its wait is over

    def _amend(self, event):
        order = event.order
        enlarged = event.shares > self.open.get(order, 0)
        self.open[order] = event.shares
        self._asked[order] = Asked(order.limit, order.terms, order.side)
        if type(event) is events.Replaced:
            self._replaces[order] -= 1
            self._replaced.add(order)
            if event.kept_priority:
                return
        if isinstance(event, events.Accepted):
            self.collars[order] = self._collar(order)
        if enlarged or isinstance(event, events.Accepted):
            self.accepted[order] = event.time

    def _collar(self, order):
        """4703(d): the greater of $0.25 and 5% beyond the NBBO at its arrival."""
        contra, terms = self.market.national_best(-order.sign), order.terms
        pegged = terms.peg and (terms.peg is not Peg.MIDPOINT or self.market.year >= 2026)
        exempt = OrderType.MARKET_MAKER_PEG, OrderType.MIDPOINT_EXTENDED_LIFE
        if not contra or not pegged or terms.order_type in exempt:
            return 0
        return max(contra + order.sign * max(2500, contra * 5 // 100), 0)

    def end(self):
        """Every open share is on the book, at another market, or held off the book."""
        book = self.book
        self.entries = {sign: list(book.sides[sign].entries()) for sign in (1, -1)}
        apart = (*book.held, *book.supplemental, *book.waiting, *book.extended_life, *self.routed)
        standing = {order: order.unbooked + self.routed.get(order, 0) for order in apart}
        for sign, entries in self.entries.items():
            for entry in entries:
                standing[entry.order] = standing.get(entry.order, 0) + entry.shares
            told = {r: (d.price, d.shares) for r, d in self.market.displayed[sign].items()}
            shown = {e.reference: (e.displayed, e.shares) for e in entries if e.displayed}
            require(told == shown, "the events do not give the displayed book")
        self.open = {order: shares for order, shares in self.open.items() if shares}
        require(self.open == standing, "open shares are lost")
        require(len(book.exchange_state.orders) == len(standing), "a finished order is kept")
