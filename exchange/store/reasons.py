"""Saves and loads reasons.

The rules test which reason a book entry has, so each of those has a permanent stored name.
"""

from typing import Final

from exchange.core.attributes import minimum_quantity, reserve
from exchange.core.attributes.pegging import MidpointPegged
from exchange.core.book import IN_HALT
from exchange.core.lifecycle.pricing import MARKET_MAKER_PEG, rules_for
from exchange.core.order_types import market_maker_peg, non_displayed, post_only
from exchange.core.order_types.base import Rules, Slide
from exchange.core.order_types.price_to_comply import PriceToComply
from exchange.core.order_types.price_to_display import PriceToDisplay
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.regulation import tick_pilot
from exchange.core.terms import OrderType, Peg, Terms
from exchange.core.trading_day.schedule import STAYS
from exchange.store.json_values import Plain

# Fallbacks for an unnamed reason. No test may reach them. They keep whether the entry was slid.
OTHER: Final = Reason("4757(a)", "It was ranked here before the exchange restarted.")
OTHER_SLIDE: Final = Slide("4757(a)", "It was slid to here before the exchange restarted.")


def _placements(prefix: str, rules: Rules) -> dict[str, Reason]:
    named: dict[str, Reason] = {}
    if isinstance(rules, PriceToComply):
        named |= {"": rules.at_price, ".locked": rules.locked, ".crossed": rules.crossed}
    if isinstance(rules, PriceToDisplay):
        named[".adjusted"] = rules.adjusted
    if isinstance(rules, MidpointPegged):
        named |= {"": rules.at_midpoint, ".at_limit": rules.at_limit}
    return {prefix + name: reason for name, reason in named.items()}


BY_NAME: Final[dict[str, Reason]] = {
    **_placements("comply", rules_for(Terms(OrderType.PRICE_TO_COMPLY))),
    **_placements("display", rules_for(Terms(OrderType.PRICE_TO_DISPLAY))),
    **_placements("post_only", post_only.ANONYMOUS),
    **_placements("post_only_attributable", post_only.ATTRIBUTABLE),
    **_placements("market_maker_peg", MARKET_MAKER_PEG),
    **_placements("midpoint", rules_for(Terms(OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT))),
    **_placements("midpoint_post_only", rules_for(Terms(OrderType.MIDPOINT_PEG_POST_ONLY))),
    "post_only.stepped_back": post_only.STEPPED_BACK,
    "market_maker_peg.from_nbbo": market_maker_peg.FROM_NBBO,
    "market_maker_peg.from_last_price": market_maker_peg.FROM_LAST_PRICE,
    "hidden": non_displayed.AT_PRICE,
    "hidden.swept": non_displayed.SWEPT,
    "hidden.slid": non_displayed.SLID,
    "reserve": reserve.IN_RESERVE,
    "reserve.slid": reserve.SLID_IN_RESERVE,
    "minimum_quantity.stepped_back": minimum_quantity.STEPPED_BACK,
    "stays": STAYS,
    "in_halt": IN_HALT,
    "tick_pilot.comply": tick_pilot.AT_MIDPOINT["4770(d)(2)"],
    "tick_pilot.hidden": tick_pilot.INSIDE_THE_QUOTE,
    "tick_pilot.post_only": tick_pilot.AT_MIDPOINT["4770(d)(4)"],
    "tick_pilot.reserve": tick_pilot.AT_MIDPOINT["4770(d)(9)"],
    "other": OTHER,
    "other.slid": OTHER_SLIDE,
}
_NAMES: Final = {reason: name for name, reason in BY_NAME.items()}


def name_of(placement: Reason) -> str:
    return _NAMES.get(placement) or ("other.slid" if isinstance(placement, Slide) else "other")


def write_reason(reason: Reason | None) -> Plain | None:
    """Return the stored form of a reason that is only reported. No rule depends on its text."""
    if reason is None:
        return None
    cause = reason.cause if isinstance(reason, CancelReason) else None
    return {"rule": reason.rule, "why": reason.why, "cause": cause}


def read_reason(plain: Plain | None) -> Reason | None:
    return Reason(plain["rule"], plain["why"]) if plain else None


def read_cancel_reason(plain: Plain | None) -> CancelReason | None:
    return CancelReason(plain["rule"], plain["why"], CancelCause(plain["cause"])) if plain else None
