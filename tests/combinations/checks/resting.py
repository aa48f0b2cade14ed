"""After each command, no order stands where a rule says that it must move or be canceled."""

from exchange.core.policy import AfterSlide, MinimumQuantityMode
from exchange.core.terms import GOOD_TILL_CANCELED, Cross, OrderType, Peg, TimeInForce
from exchange.core.trading_day.schedule import Phase
from tests.combinations.checks.orders import has_trade_now, is_fixed_midpoint, is_managed
from tests.combinations.checks.prices import at_or_beyond, best, beyond, worst
from tests.combinations.checks.violation import require
from tests.combinations.checks.waits import may_wait

_UNRANKED = (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE)


def check(book, market, orders):
    if not market.trading or not market.market_hours or book.waiting:
        for order in orders.open:
            if order not in orders.routed:  # or it ends once its shares are back
                _check_hours(order, book, market)
    if not market.trading:
        return
    for order in book.held:
        require(_has_no_price(order, market), "held though it has a price", order)
    for order in (*book.supplemental, *(book.extended_life if market.year < 2026 else ())):
        require(order.leaves >= market.lot, "an odd lot is left", order)
    for entries in orders.entries.values():
        for entry in entries:
            _check_entry(entry, market, orders)


def _has_no_price(order, market):
    if market.year < 2026:
        return market.is_crossed()
    if order.terms.peg is Peg.MIDPOINT:
        return market.is_crossed() or not market.midpoint(1)
    return _pegged_price(order, market) <= 1


def _check_hours(order, book, market):
    terms, phase = order.terms, market.phase
    if phase is Phase.CLOSED:
        kept = terms.time_in_force in GOOD_TILL_CANCELED and not order.entries
        require(kept, "left overnight", order)
    elif phase is Phase.POST_MARKET:
        ends = terms.order_type in (*_UNRANKED, OrderType.MIDPOINT_PEG_POST_ONLY)
        require(not ends and terms.time_in_force is not TimeInForce.DAY, "left at the close", order)
    elif market.trading and market.market_hours and order in book.waiting:
        require(terms.cross is Cross.CLOSING, "left waiting", order)
    if terms.time_in_force is TimeInForce.IOC and order not in book.extended_life:
        require(terms.cross in (Cross.OPENING, Cross.CLOSING) or market.halted, "IOC left", order)
    if not market.market_hours and (terms.peg or terms.time_in_force is TimeInForce.GTC):
        require(not order.entries, "on the book outside its hours", order)
    if market.halted and market.year >= 2019 and terms.order_type not in _UNRANKED:
        require(terms.peg is not Peg.MIDPOINT, "midpoint peg in a halt", order)


def _check_entry(entry, market, orders):
    order, sign, terms = entry.order, entry.order.sign, entry.order.terms
    require(market.within_bands(sign, entry.ranked), "rests beyond a price band", entry)
    if market.is_restricted(order.side) and entry.displayed != entry.ranked:
        require(entry.ranked > market.national_best(1), "hidden short sale at the bid", entry)
    if terms.peg is Peg.MIDPOINT:
        _check_midpoint(entry, market)
        if market.year >= 2026 and has_trade_now(order):
            require(order in market.book.extended_life, "not open to a M-ELO+CB", entry)
        return
    if not entry.displayed:
        _check_hidden(entry, market, orders)
    if terms.order_type is OrderType.MARKET_MAKER_PEG and not terms.peg:
        _check_market_maker_peg(entry, market)
        return
    price = _pegged_price(order, market) if terms.peg else market.held_back(order, order.limit)
    if terms.peg:
        require(price and not beyond(sign, entry.ranked, price), "peg has not followed", entry)
    if entry.ranked != price or 0 != entry.displayed != price:
        _check_nearest(entry, price, market, orders)


def _may_step_back(order):
    each = order.account.policy.minimum_quantity_mode is MinimumQuantityMode.EACH
    return each and order.terms.minimum_quantity


def _check_midpoint(entry, market):
    order, sign = entry.order, entry.order.sign
    midpoint = market.midpoint(sign)
    fixed = market.year >= 2026 and is_fixed_midpoint(order)  # it must be canceled on any move
    sound = midpoint and (market.year < 2019 or fixed or not market.is_crossed())
    require(sound and not beyond(sign, entry.ranked, midpoint), "peg has not followed", entry)
    if (fixed or is_managed(order)) and not _may_step_back(order):
        price = market.held_back(order, worst(sign, midpoint, order.limit))
        require(entry.ranked == price, "peg has not followed", entry)


def _check_hidden(entry, market, orders):
    order, sign = entry.order, entry.order.sign
    if order.terms.max_floor and order not in orders.routed:
        shown = sum(each.shares for each in order.entries if each.displayed)
        require(shown >= market.lot, "reserve not drawn on", entry)
    if not at_or_beyond(sign, entry.ranked, market.protected(-sign)):
        return
    swept = market.swept.get(order, ())
    quotes = [price for v, price in market.protected_quotes(-sign).items() if v not in swept]
    quote = best(-sign, *quotes)
    require(not beyond(sign, entry.ranked, quote), "hidden order left crossing", entry)
    if market.group == 3 and entry.ranked == quote and order not in market.swept:
        # 4770(d)(3) ranks it at the midpoint, which in a locked market is the locking price.
        no_room = at_or_beyond(1, *market.nbbo()) or not market.behind(sign, quote)
        require(no_room, "hidden order left locking", entry)


def _pegged_price(order, market):
    """4703(d). With no quote, an order that may be accepted at its limit stays there."""
    terms, sign = order.terms, order.sign
    if terms.peg is Peg.PRIMARY and terms.order_type is not OrderType.NON_DISPLAYED:
        inside, fallback = market.away(sign), 0
    else:
        inside = market.national_best(sign if terms.peg is Peg.PRIMARY else -sign)
        fallback = 0 if market.year >= 2026 and may_wait(order, terms) else order.limit
    price = worst(sign, max(inside + terms.peg_offset, 1), order.limit) if inside else fallback
    return price and market.held_back(order, market.rounded(sign, price))


def _check_nearest(entry, price, market, orders):
    """An order that rests short of its price is as near to it as the market allows."""
    order, sign, terms = entry.order, entry.order.sign, entry.order.terms
    if market.phase is Phase.POST_MARKET or _may_step_back(order):
        return  # a slid order stays as it was at the close
    away, contra = market.protected(-sign), market.national_best(-sign)
    nearest = price
    if at_or_beyond(sign, price, away):
        if entry.displayed or terms.order_type is OrderType.PRICE_TO_DISPLAY:
            nearest = market.behind(sign, away)
        else:
            nearest = market.behind(sign, contra) if market.group == 3 else away
    if terms.order_type is OrderType.POST_ONLY:
        if order.account.policy.post_only_cancel_on_away and nearest != price:
            return
        others = market.book.sides[-sign].entries()
        obstacles = [e.displayed if market.year >= 2019 else e.ranked for e in others]
        nearest = worst(sign, nearest, market.behind(sign, best(-sign, *obstacles)))
    if not beyond(sign, nearest, entry.displayed or entry.ranked):
        return
    policy = order.account.policy
    # 4763(e) has a short sale follow the bid down, whatever its protocol.
    follows = market.year >= 2026 and orders.posted[order] == "4763" and nearest == price
    if is_managed(order) or (
        follows and market.is_restricted(order.side) and terms.order_type is not OrderType.POST_ONLY
    ):
        require(False, "not repriced toward its limit", entry)
    cancels = AfterSlide.REMAIN not in (policy.after_cross, policy.after_lock)
    waits_for_limit = terms.order_type is OrderType.POST_ONLY and nearest != order.limit
    require(not cancels or waits_for_limit, "not canceled back", entry)


def _check_market_maker_peg(entry, market):
    """4702(b)(7)(A), where another market's quote is plainly the Reference Price."""
    order, sign = entry.order, entry.order.sign
    reference = market.away(sign)
    if not reference or reference != market.national_best(sign) or entry.displayed == order.limit:
        return
    if market.short_sale_test or at_or_beyond(sign, reference, market.protected(-sign)):
        return
    if market.year >= 2026 and entry.displayed == reference and entry.shares >= market.lot:
        return  # a round lot at the inside stays until it is bettered
    book = market.book
    tier_2 = 3000 if 0 < book.previous_close < 10_000 else 2800
    designated = (
        tier_2 if book.security.tier == 2 else 2000 if book.exchange_state.wide_bands else 800
    )
    distance = sign * (reference - entry.displayed) * 10_000
    increment = market.increment(entry.displayed) * 10_000
    at_band = entry.displayed == market.bands[-1][sign]
    defined = (designated + 150) * reference
    near_enough = distance < defined or (distance == defined and market.year >= 2026) or at_band
    far_enough = distance + increment > 400 * reference
    require(near_enough and far_enough, "Market Maker Peg not reset", entry)
