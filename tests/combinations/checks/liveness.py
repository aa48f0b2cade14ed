"""After each command, no two orders are left that a rule says must trade, and none must route.

A pair is reported only when nothing at all could bar its trade.
"""

from exchange.core import events
from exchange.core.policy import Protocol
from exchange.core.terms import SECOND_NS, OrderType, Peg, TimeInForce
from tests.combinations.checks import extended_close
from tests.combinations.checks.orders import (
    has_discretion,
    has_trade_now,
    is_fixed_midpoint,
    minimum,
    sets_off_trade_now,
    would_self_match,
)
from tests.combinations.checks.prices import at_or_beyond, best, beyond, midpoint, worst
from tests.combinations.checks.violation import require
from tests.combinations.checks.waits import AFTER_HALT_NS

_MIDPOINT_POST_ONLY = OrderType.MIDPOINT_PEG_POST_ONLY
_POST_ONLY = (OrderType.POST_ONLY, _MIDPOINT_POST_ONLY)
_TAKE_TRADE_NOW = (OrderType.PRICE_TO_COMPLY, OrderType.NON_DISPLAYED, *_POST_ONLY)
_REACTIVE = ("STGY", "SKNY", "SOLV", "QSLV", "DOTM", "LSTY")


def check(book, market, orders, happened):
    check_timers(book, market, orders)
    if not market.trading:
        return
    for bid in orders.entries[1]:
        for offer in orders.entries[-1]:
            if bid.ranked < offer.ranked:
                break
            _check_lock(bid, offer, market, orders)
    for order in orders.open:
        if order.entries and order not in orders.routed:
            if has_discretion(order.terms):
                _check_discretion(order, market, orders)
            if _reacts(order, market):
                _check_reactive(order, market, orders)
    kinds = [type(event) for event in happened[:3]]
    if kinds in ([events.Accepted, events.Posted], [events.Accepted, events.Canceled]):
        _check_arrival(happened[0].order, happened[0].shares, market, orders)


def _reacts(order, market):
    """4758(a)(1)(A)(x): LSTY routes again only from the open to two minutes before the close."""
    day = market.book.exchange_state.day
    if order.terms.route == "LSTY" and day:
        return day.open <= market.time < day.close - 120 * SECOND_NS
    return order.terms.route in _REACTIVE


def check_timers(book, market, orders):
    """What the clock alone must have brought about."""
    for order in orders.open:
        terms = order.terms
        if terms.time_in_force is TimeInForce.TIMED and order not in orders.routed:
            require(order.expires > 0 and market.time < order.expires, "not expired", order)
    if len(book.extended_life) > 1 and market.trading and market.market_hours:
        _check_extended_life(book, market, orders)
    if market.year >= 2026:
        extended_close.check_left(market, orders)


def _is_lawful(order, price, market, orders):
    """Whether nothing but its own price could keep this order from trading at this one."""
    sign = order.sign
    if market.year >= 2026 and is_fixed_midpoint(order) and market.is_crossed():
        return False  # 4703(d) has it canceled rather than trade
    bounds = market.protected(-sign), market.own(-sign), orders.collars.get(order, order.collar)
    through = any(beyond(sign, price, bound) for bound in bounds)
    if market.is_restricted(order.side) and price < market.behind(-1, market.national_best(1)):
        return False  # under the Permitted Price
    return not through and market.within_bands(sign, price)


def _could_take(taker, shares, maker, market, orders):
    price = maker.ranked
    if price != maker.displayed:
        off_increment = market.group >= 2 and price % 500 and price != market.midpoint(1)
        if off_increment or market.trade_at_quotes(price):
            return False
    if shares < minimum(maker.order.terms, maker.order.leaves):
        return False
    if maker.shares < minimum(taker.terms, taker.leaves or shares):
        return False
    if any(
        beyond(maker.order.sign, e.price, price) for e in market.displayed[-taker.sign].values()
    ):
        return False
    return all(_is_lawful(order, price, market, orders) for order in (taker, maker.order))


def _is_locking(entry, orders):
    """Whether a Midpoint Peg Post-Only Order may be keeping incoming orders away."""
    return entry.order.terms.order_type is _MIDPOINT_POST_ONLY and any(
        other.ranked == entry.ranked for other in orders.entries[-entry.order.sign]
    )


def _check_lock(bid, offer, market, orders):
    both_shown = bid.displayed and offer.displayed
    require(not both_shown or bid.displayed < offer.displayed, "displayed book locked", bid, offer)
    older, newer = (bid, offer) if bid.timestamp < offer.timestamp else (offer, bid)
    old, new = older.order.terms, newer.order.terms
    by_design = new.order_type in _POST_ONLY or old.order_type is _MIDPOINT_POST_ONLY
    if not by_design and not old.minimum_quantity and not new.minimum_quantity:
        could = _could_take(newer.order, newer.shares, older, market, orders)
        require(not could, "left locked", older, newer)
    if (
        market.year >= 2019
        and older.ranked != older.displayed
        and _trades_now(older, newer, market)
    ):
        could = _could_take(older.order, older.shares, newer, market, orders)
        require(not could, "Trade Now left locked", older, newer)


def _trades_now(older, newer, market):
    if market.year >= 2026:
        fits = sets_off_trade_now(older.order, newer.order, newer.displayed)
        # Shares of its own firm do nothing to meet its minimum.
        own = would_self_match(older.order, newer.order, market.year)
        return (
            fits and has_trade_now(older.order) and not (own and older.order.terms.minimum_quantity)
        )
    terms, policy = older.order.terms, older.order.account.policy
    if terms.order_type not in _TAKE_TRADE_NOW or policy.protocol is Protocol.QIX:
        return False
    if newer.displayed:
        offered = policy.protocol in (Protocol.RASH, Protocol.FIX) or policy.trade_now_attribute
        return terms.trade_now or (terms.trade_now is None and policy.trade_now and offered)
    by_order = terms.midpoint_trade_now if terms.order_type is OrderType.NON_DISPLAYED else None
    wanted = policy.midpoint_trade_now if by_order is None else by_order
    return wanted and newer.order.terms.order_type is _MIDPOINT_POST_ONLY


def _range_end(order, market):
    """4703(g). A pegged range is taken at its least: as if the order itself were not displayed."""
    terms, sign = order.terms, order.sign
    if not terms.discretion_peg:
        return terms.discretion_price
    same_side = best(sign, market.away(sign), market.own_without(sign, order))
    contra = market.national_best(-sign)
    if terms.discretion_peg is Peg.MIDPOINT:
        end = midpoint(sign, same_side, contra)
    else:
        inside = same_side if terms.discretion_peg is Peg.PRIMARY else contra
        end = inside and market.rounded(sign, max(inside + terms.discretion_offset, 1))
    return end and worst(sign, end, terms.discretion_price)


def _check_discretion(order, market, orders):
    end = _range_end(order, market)
    if not at_or_beyond(order.sign, end, order.price):
        return
    for contra in orders.entries[-order.sign]:
        if not at_or_beyond(order.sign, end, contra.ranked):
            return
        if not _is_locking(contra, orders):
            could = _could_take(order, order.leaves, contra, market, orders)
            require(not could, "discretion not used", order, contra)


def _check_reactive(order, market, orders):
    sign = order.sign
    limit = best(
        sign, order.price, _range_end(order, market) if order.terms.discretion_price else 0
    )
    for venue, (price, _) in market.quotes[-sign].items():
        if venue in market.unprotected or venue in market.opened[-sign]:
            continue
        is_best = price == market.national_best(-sign) and market.within_bands(-sign, price)
        if is_best and at_or_beyond(sign, limit, price):
            require(not _is_lawful(order, price, market, orders), "not routed again", order)


def _check_arrival(order, shares, market, orders):
    """An order that only posted, or was only canceled, had nothing that it could take."""
    terms = order.terms
    plain = terms.order_type in (OrderType.PRICE_TO_COMPLY, OrderType.NON_DISPLAYED)
    if not plain or terms.peg or terms.route or terms.cross or terms.minimum_quantity:
        return
    if order.entries or (terms.time_in_force is TimeInForce.IOC and market.market_hours):
        for contra in orders.entries[-order.sign]:
            if at_or_beyond(order.sign, order.limit, contra.ranked):
                could = _could_take(order, shares, contra, market, orders)
                require(not could or _is_locking(contra, orders), "not taken", order, contra)


def _check_extended_life(book, market, orders):
    """4702(b)(14)(A). The end of each holding period is read from the book."""
    price = market.midpoint(1)
    if not price or price != market.midpoint(-1) or market.is_crossed():
        return
    better = [e for s in (1, -1) for e in book.sides[s].entries() if beyond(s, e.ranked, price)]
    holds_back = (market.year < 2026 or e.displayed != e.ranked for e in better)
    if any(holds_back) or market.trade_at_quotes(price):
        return
    ready, longest = [], SECOND_NS // 2 if market.year < 2026 else AFTER_HALT_NS
    for order, end in book.extended_life.items():
        if not beyond(order.sign, price, order.limit):
            require(0 < end <= market.time + longest, "M-ELO's clock not started", order)
            at_midpoint = [e.ranked for e in order.entries] == [price] and not order.routing
            if not _is_extended_life(order) and (better or not at_midpoint):
                continue
            if end <= market.time and _is_lawful(order, price, market, orders):
                ready.append(order)
    for index, newer in enumerate(ready):
        for older in ready[:index]:
            shares = min(older.leaves, newer.leaves)
            met = all(shares >= minimum(it.terms, it.leaves) for it in (older, newer))
            pair = older, newer
            meet = all(map(_is_extended_life, pair)) or any(it.terms.continuous_book for it in pair)
            # Since 2026, the order whose holding period ends later is the incoming one.
            if market.year >= 2026:
                pair = sorted(pair, key=book.extended_life.get)
            prevented = would_self_match(pair[1], pair[0], market.year)
            could = older.sign != newer.sign and met and meet and not prevented
            require(not could, "M-ELOs left unmatched", older, newer)


def _is_extended_life(order):
    return order.terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE
