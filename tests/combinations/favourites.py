"""Draws the few order types and attributes that a run favours for a while, so that they meet."""

from functools import cache
from itertools import accumulate
from math import prod

from exchange.core.eligibility import TABLE, Attribute, table_for, takes
from exchange.core.terms import OrderType, Terms
from tests.combinations.combinations import (
    allowed_pairs,
    allowed_with,
    combine,
    is_allowed,
    ways_in,
    with_needs,
)
from tests.combinations.ports import POLICIES
from tests.combinations.values import VALUES

_TYPES = list(TABLE)
# What has more attributes, or more values, has more ways to go wrong.
_TYPE_WEIGHTS = [len(row) + 3 for row in TABLE.values()]
_PLAIN = OrderType.PRICE_TO_COMPLY, (Attribute.ORDER_TYPE,)
_MEET_AT_THE_MIDPOINT = (
    (OrderType.MIDPOINT_EXTENDED_LIFE, (Attribute.CONTINUOUS_BOOK,)),
    (OrderType.NON_DISPLAYED, (Attribute.MIDPOINT_PEG, Attribute.TRADE_NOW)),
)


def draw_favourites(rng, book):
    """Give combinations to choose among. A few of them may be ones that must be rejected."""
    edition = book.rulebook.edition
    types = rng.choices(_TYPES, _TYPE_WEIGHTS, k=3)
    offered = [each for order_type in types for each in table_for(edition)[order_type]]
    weights = [6 + len(VALUES[each]) for each in offered]
    chances = dict.fromkeys(VALUES, 0.03)
    chances |= dict.fromkeys(rng.choices(offered, weights, k=rng.randint(2, 5)), 0.6)
    if book.exchange_state.day and book.exchange_state.wide_bands:  # a cross is near
        chances[Attribute.CROSS] = 0.4
    found = rng.choices(allowed_with(edition, *_PLAIN), k=5)
    for pair in rng.choices(allowed_pairs(edition), cum_weights=_pair_weights(edition), k=2):
        found += rng.choices(allowed_with(edition, *pair), k=5)
    if Attribute.CONTINUOUS_BOOK in offered:  # it needs a midpoint peg with Trade Now to meet
        for pair in _MEET_AT_THE_MIDPOINT:
            found += rng.choices(allowed_with(edition, *pair), k=3)
    while len(found) < 34:
        order_type = rng.choice(types if rng.random() < 0.9 else _TYPES)
        drawn = _combination(rng, edition, order_type, chances)
        if drawn and (is_allowed(drawn, edition) or rng.random() < 0.1):
            found.append(drawn)
    return found


@cache
def _pair_weights(edition):
    counts = (prod(len(VALUES[each]) for each in pair) for _, pair in allowed_pairs(edition))
    return list(accumulate(counts))


def _combination(rng, edition, order_type, chances):
    table = table_for(edition)
    drawn = [each for each in table[order_type] if rng.random() < chances[each]]
    attributes = with_needs(order_type, drawn)
    for _ in range(4):  # to find a port that takes them all
        port, managed = rng.choice(ways_in(edition))
        bare, policy = Terms(order_type, managed=managed), POLICIES[port]
        if all(takes(bare, each, policy, table) for each in attributes):
            break
    values = [rng.choice(VALUES[each]) for each in attributes]
    return combine(order_type, port, managed, attributes, values)
