"""Turns an order's terms into those that the System applies: 4701(e).

Terms are applied whole, stripped of an attribute that a rule removes, or rejected.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Final

from exchange.core.eligibility import PARAGRAPHS, PEGS, Attribute, attributes_of, table_for, takes
from exchange.core.policy import MANAGED, Policy, Protocol
from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.rulebook import Edition
from exchange.core.terms import (
    ROUND_LOT,
    Cross,
    OrderType,
    Peg,
    SelfMatch,
    SelfMatchLevel,
    Terms,
    TimeInForce,
)

_KEPT: Final = 4096
_FOR_MARKET_MAKERS: Final = (OrderType.PRICE_TO_DISPLAY, OrderType.MARKET_MAKER_PEG)
_DISPLAYED_LIMIT: Final = (OrderType.PRICE_TO_COMPLY, OrderType.PRICE_TO_DISPLAY)
_DISPLAYED: Final = (*_DISPLAYED_LIMIT, OrderType.POST_ONLY)
_ALWAYS_AT_MIDPOINT: Final = (OrderType.MIDPOINT_PEG_POST_ONLY, OrderType.MIDPOINT_EXTENDED_LIFE)
_ATTRIBUTES_UNDER_B: Final = (
    OrderType.SUPPLEMENTAL,
    OrderType.MARKET_MAKER_PEG,
    OrderType.IMBALANCE_ONLY,
    OrderType.MIDPOINT_EXTENDED_LIFE,
    OrderType.EXTENDED_TRADING_CLOSE,
)
_CAUSES: Final = {
    Attribute.ORDER_TYPE: RejectCause.ORDER_TYPE,
    Attribute.IOC: RejectCause.ORDER_TYPE,
    Attribute.CONTINUOUS_BOOK: RejectCause.ORDER_TYPE,
    Attribute.MINIMUM_QUANTITY: RejectCause.MINIMUM_QUANTITY,
    Attribute.RESERVE: RejectCause.RESERVE,
    Attribute.ROUTING: RejectCause.ROUTING,
    Attribute.CROSS: RejectCause.CROSS,
    Attribute.GTC: RejectCause.TIME_IN_FORCE,
    **dict.fromkeys(PEGS.values(), RejectCause.PEG),
}

NO_EXTENDED_LIFE: Final = RejectReason(
    "4702(b)(14)", "This edition of the rules has no such order.", RejectCause.ORDER_TYPE
)
NO_EXTENDED_CLOSE: Final = RejectReason(
    "4702(b)(17)", "This edition of the rules has no Extended Trading Close.", RejectCause.CROSS
)
MAY_NOT_OUTLAST_CLOSE: Final = RejectReason(
    "4702(b)(12)(B)",
    "This order type may not be flagged for the Closing Cross and live on after it.",
    RejectCause.CROSS,
)
IMBALANCE_ONLY_NEEDS_CROSS: Final = RejectReason(
    "4702(b)(13)", "It must be for the Opening or the Closing Cross.", RejectCause.CROSS
)
PEGGED_IN_CROSS: Final = RejectReason(
    "4703(l)", "A cross takes market orders, but no other pegged order.", RejectCause.CROSS
)
MINIMUM_IN_CROSS: Final = RejectReason(
    "4703(e)", "An order with a minimum takes no part in a cross.", RejectCause.MINIMUM_QUANTITY
)
NO_LIFETIME: Final = RejectReason(
    "4703(a)", "A timed order needs a time at which it ends.", RejectCause.TIME_IN_FORCE
)
NO_TRADE_NOW: Final = RejectReason(
    "4703(m)", "This edition of the rules has no Trade Now.", RejectCause.ATTRIBUTE
)
STRAY_OFFSET: Final = RejectReason(
    "4703(d)", "Only Primary and Market Pegging take an offset.", RejectCause.PEG
)
ODD_LOT_MINIMUM: Final = RejectReason(
    "4703(e)", "A minimum must be at least one round lot.", RejectCause.MINIMUM_QUANTITY
)
ODD_LOT_DISPLAY_SIZE: Final = RejectReason(
    "4703(h)", "On OUCH, a display size must be at least one round lot.", RejectCause.RESERVE
)
NO_SELF_MATCH_LEVELS: Final = RejectReason(
    "4757(a)(4)",
    "This edition of the rules prevents self-matches only by MPID, and has no Use Remover.",
    RejectCause.SELF_MATCH,
)
BAD_RANDOM_RESERVE: Final = RejectReason(
    "4703(h)", "A random reserve's range must be under its display size.", RejectCause.RESERVE
)


class _Conformed:
    def __init__(
        self, terms: Terms, policy: Policy, round_lot: int, answer: Terms | RejectReason
    ) -> None:
        self.terms = terms  # kept alive, or other terms could take their identity
        self.policy = policy
        self.round_lot = round_lot
        self.answer = answer


class Conformer:
    """Remembers results of `conform` by the identity of the terms, since hashing them is slow.

    It serves all symbols of an exchange, under one edition.
    """

    __slots__ = ("_known",)

    def __init__(self) -> None:
        self._known: dict[int, _Conformed] = {}

    def conform(
        self, terms: Terms, policy: Policy, edition: Edition, round_lot: int
    ) -> Terms | RejectReason:
        known = self._known.get(id(terms))
        if known is None or known.policy is not policy or known.round_lot != round_lot:
            if len(self._known) >= _KEPT:
                self._known.clear()
            answer = conform(terms, policy, edition, round_lot)
            known = self._known[id(terms)] = _Conformed(terms, policy, round_lot, answer)
        return known.answer


@lru_cache(maxsize=_KEPT)
def conform(
    terms: Terms, policy: Policy, edition: Edition, round_lot: int = ROUND_LOT
) -> Terms | RejectReason:
    """Give the terms as the System applies them, or the reason to reject them.

    Conforming the result again changes nothing.
    """
    if terms.order_type in _FOR_MARKET_MAKERS and not policy.market_maker:
        return _market_makers_only(terms.order_type)
    if terms.order_type is OrderType.EXTENDED_TRADING_CLOSE:
        return _conform_for_extended_close(terms, policy, edition, round_lot)
    terms = _complete(terms)
    entered_type, terms = terms.order_type, _hide_pegs(terms)
    if edition.hidden_order_ignores_reserve and terms.order_type is OrderType.NON_DISPLAYED:
        terms = terms._replace(max_floor=0, random_reserve=0)  # 4703(h)
    for attribute in attributes_of(terms):
        if not takes(terms, attribute, policy, table_for(edition)):
            return _not_offered(terms.order_type, attribute, edition)
    if entered_type is not terms.order_type and terms.midpoint_trade_now:
        return _not_offered(entered_type, Attribute.MIDPOINT_TRADE_NOW_BY_ORDER, edition)
    odd_display = policy.protocol is Protocol.OUCH and 0 < terms.max_floor < round_lot
    if odd_display and edition.odd_lot_display_size_rejected_on_ouch:
        return ODD_LOT_DISPLAY_SIZE
    return next(_contradictions(terms, edition, round_lot), None) or _round_sizes(
        terms, policy, round_lot
    )


def _conform_for_extended_close(
    terms: Terms, policy: Policy, edition: Edition, round_lot: int
) -> Terms | RejectReason:
    """Give an ETC Order's terms, of which only the minimum is the participant's to choose.

    Its time in force, its cross and a market price only say in a protocol's way what it is.
    """
    if not edition.extended_trading_close:
        return NO_EXTENDED_CLOSE
    peg = None if terms.peg is Peg.MARKET and not terms.peg_offset else terms.peg
    asked = terms._replace(time_in_force=TimeInForce.SYSTEM_HOURS, cross=None, peg=peg)
    for attribute in attributes_of(asked):
        if attribute not in (Attribute.ORDER_TYPE, Attribute.MINIMUM_QUANTITY):
            return _not_offered(terms.order_type, attribute, edition)
    if 0 < terms.minimum_quantity < round_lot:
        return ODD_LOT_MINIMUM
    applied = Terms(terms.order_type, minimum_quantity=terms.minimum_quantity)
    return _round_sizes(applied, policy, round_lot)


def _complete(terms: Terms) -> Terms:
    """Add what the order type implies."""
    if terms.order_type in _FOR_MARKET_MAKERS:
        terms = terms._replace(attributable=True)
    if terms.order_type is OrderType.IMBALANCE_ONLY or terms.cross is Cross.HALT:
        terms = terms._replace(time_in_force=TimeInForce.IOC)  # it ends with its cross
    if terms.order_type in _ALWAYS_AT_MIDPOINT and not terms.peg:
        return terms._replace(peg=Peg.MIDPOINT)
    if terms.order_type is OrderType.MARKET_MAKER_PEG and terms.peg in (None, Peg.PRIMARY):
        return terms._replace(peg=Peg.PRIMARY if terms.peg_offset else None)
    return terms


def _hide_pegs(terms: Terms) -> Terms:
    """Make a pegged order Non-Displayed where its peg may not be displayed.

    4703(d): a midpoint is never displayed, nor is an anonymous Primary Peg with an offset.
    """
    offset = terms.peg is Peg.PRIMARY and terms.peg_offset and not terms.attributable
    if terms.order_type in _DISPLAYED_LIMIT and (terms.peg is Peg.MIDPOINT or offset):
        return terms._replace(
            order_type=OrderType.NON_DISPLAYED, attributable=False, max_floor=0, random_reserve=0
        )
    return terms


def _contradictions(terms: Terms, edition: Edition, round_lot: int) -> Iterator[RejectReason]:
    """Yield a reject reason for each conflict among the terms, or with the edition."""
    yield from _cross_contradictions(terms, edition)
    if terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE and not edition.extended_life:
        yield NO_EXTENDED_LIFE
    if terms.time_in_force is TimeInForce.TIMED and max(terms.lifetime_s, terms.expire_time) <= 0:
        yield NO_LIFETIME
    if (terms.trade_now or terms.midpoint_trade_now) and not edition.trade_now:
        yield NO_TRADE_NOW
    across_firms = terms.self_match_level not in (None, SelfMatchLevel.FIRM)
    later_self_match = across_firms or terms.self_match is SelfMatch.USE_REMOVER
    if later_self_match and not edition.self_match_levels:
        yield NO_SELF_MATCH_LEVELS
    offsets = (terms.peg_offset, terms.peg), (terms.discretion_offset, terms.discretion_peg)
    if any(offset and peg in (None, Peg.MIDPOINT) for offset, peg in offsets):
        yield STRAY_OFFSET
    if terms.minimum_quantity and terms.minimum_quantity < round_lot:
        yield ODD_LOT_MINIMUM
    spread = _whole_lots(terms.random_reserve, round_lot)
    floor = _whole_lots(terms.max_floor, round_lot)
    if min(spread, floor) < 0 or (terms.random_reserve and spread >= floor):
        yield BAD_RANDOM_RESERVE


def _cross_contradictions(terms: Terms, edition: Edition) -> Iterator[RejectReason]:
    if terms.order_type is OrderType.IMBALANCE_ONLY and terms.cross in (None, Cross.HALT):
        yield IMBALANCE_ONLY_NEEDS_CROSS
    if not terms.cross or terms.route == "MIDP":  # MIDP has its own reject reason
        return
    cross_only = terms.time_in_force is TimeInForce.IOC
    market_order = terms.peg is Peg.MARKET and not terms.peg_offset and cross_only
    # 4702(b)(7)(B) offers both crosses to a Market Maker Peg Order, with an offset or without.
    pegged = terms.peg and terms.order_type is not OrderType.MARKET_MAKER_PEG
    if pegged and not market_order and (cross_only or terms.cross is not Cross.OPENING):
        yield PEGGED_IN_CROSS
    if terms.minimum_quantity and not edition.minimum_quantity_in_crosses:
        yield MINIMUM_IN_CROSS
    lives_on = terms.cross is Cross.CLOSING and not cross_only
    barred = terms.order_type in (OrderType.POST_ONLY, OrderType.MARKET_MAKER_PEG)
    after_hours = terms.time_in_force is not TimeInForce.DAY
    if edition.strict_cross_flags and lives_on and barred and after_hours:
        yield MAY_NOT_OUTLAST_CLOSE


def _round_sizes(terms: Terms, policy: Policy, round_lot: int) -> Terms:
    """Round sizes down to whole lots, and settle the time in force that goes with them."""
    minimum, time_in_force = terms.minimum_quantity, terms.time_in_force
    if terms.managed or policy.protocol in MANAGED:
        minimum = _whole_lots(minimum, round_lot)
    if minimum and terms.order_type in _DISPLAYED:
        time_in_force = TimeInForce.IOC  # 4703(e): it may not be displayed
    timed = time_in_force is TimeInForce.TIMED
    return terms._replace(
        minimum_quantity=minimum,
        time_in_force=time_in_force,
        lifetime_s=terms.lifetime_s if timed else 0,
        expire_time=terms.expire_time if timed else 0,
        # 4703(h): a display size under a round lot displays the whole order.
        max_floor=_whole_lots(terms.max_floor, round_lot),
        random_reserve=_whole_lots(terms.random_reserve, round_lot),
    )


def _whole_lots(shares: int, round_lot: int) -> int:
    return shares - shares % round_lot


def _an_order(order_type: OrderType) -> str:
    name = name_of(order_type)
    return f"{'An' if name[0] in 'AEIOU' else 'A'} {name} Order"


def name_of(order_type: OrderType) -> str:
    """Spell an order type as the rulebook does."""
    words = order_type.replace("_", " ").title().replace(" To ", " to ")
    return words.replace("Non ", "Non-").replace("Post ", "Post-")


@cache
def _market_makers_only(order_type: OrderType) -> RejectReason:
    why = f"{_an_order(order_type)} is for Market Makers, and this port is not one's."
    return RejectReason(f"{PARAGRAPHS[order_type]}(A)", why, RejectCause.ORDER_TYPE)


@cache
def _not_offered(order_type: OrderType, attribute: Attribute, edition: Edition) -> RejectReason:
    rule, protocols = PARAGRAPHS[order_type], table_for(edition).get(order_type, {}).get(attribute)
    if attribute is Attribute.GTC and not edition.good_till_canceled:
        return RejectReason("4703(a)", "No order lasts beyond its day.", _CAUSES[attribute])
    where = f"only on {', '.join(sorted(protocols))}" if protocols else "on no protocol"
    if attribute is Attribute.ORDER_TYPE:
        why = f"{_an_order(order_type)} is offered {where}."
        return RejectReason(rule, why, _CAUSES[attribute])
    letter = "B" if order_type in _ATTRIBUTES_UNDER_B else "C"
    why = f"{_an_order(order_type)} takes {attribute} {where}."
    return RejectReason(f"{rule}({letter})", why, _CAUSES.get(attribute, RejectCause.ATTRIBUTE))
