"""The combinations of order type, port and attributes that the eligibility table allows."""

from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from exchange.core.eligibility import Attribute, table_for, takes
from exchange.core.lifecycle.normalization import conform
from exchange.core.routing.reject_reasons import reject_reasons
from exchange.core.rulebook import Rulebook
from exchange.core.terms import OrderType, Terms
from tests.combinations.ports import OUCH_5, POLICIES, ports_of
from tests.combinations.values import VALUES

_MANAGED_ON_OUCH_5 = {"max_floor", "peg", "discretion_price", "discretion_peg"}
BY_PORT = frozenset({Attribute.MIDPOINT_TRADE_NOW_BY_PORT, Attribute.TRADE_NOW_BY_PORT})
_NOT_TERMS = {Attribute.TRADE_NOW_INSTRUCTION, *BY_PORT}
_NEEDS = {OrderType.IMBALANCE_ONLY: (Attribute.CROSS,)}
_rulebook = cache(Rulebook)


class Combination(NamedTuple):
    port: str
    attributes: tuple[Attribute, ...]
    fields: dict  # of Terms, as in `values`


@cache
def ways_in(edition):
    """Each kind of port, and whether the order is managed even so."""
    return [*((port, False) for port in ports_of(edition)), (OUCH_5, True)]


def with_needs(order_type, attributes):
    return tuple(dict.fromkeys((*attributes, *_NEEDS.get(order_type, ()))))


def combine(order_type, port, managed, attributes, values):
    """Join one value of each attribute. Gives None if two of them contradict each other."""
    fields = {"order_type": order_type, "managed": managed}
    for value in values:
        for name, each in value.items():
            if fields.setdefault(name, each) != each:
                return None
    if managed and ("route" in fields or _MANAGED_ON_OUCH_5.isdisjoint(fields)):
        return None
    return Combination(port, attributes, fields)


def is_allowed(combination, edition):
    """Whether the terms conform and suit their routing option, whatever the market."""
    terms, policy = Terms(**combination.fields), POLICIES[combination.port]
    not_terms = _NOT_TERMS.intersection(combination.attributes)
    if not all(takes(terms, each, policy, table_for(edition)) for each in not_terms):
        return False
    terms = conform(terms, policy, edition)
    if not isinstance(terms, Terms):
        return False
    return not (terms.route and next(reject_reasons(terms, 1, _rulebook(edition)), None))


def _allowed(edition, order_type, pair):
    attributes = with_needs(order_type, pair)
    for values in product(*(VALUES[each] for each in attributes)):
        for port, managed in ways_in(edition):
            found = combine(order_type, port, managed, attributes, values)
            if found and is_allowed(found, edition):
                yield found


@cache
def allowed_with(edition, order_type, pair):
    """Every allowed combination of a port and values for one pair of attributes."""
    return list(_allowed(edition, order_type, pair))


def pairs_of(attributes):
    """The order type is itself in the table, so a pair with it is one attribute alone."""
    return list(combinations(sorted(attributes), 2)) or [(Attribute.ORDER_TYPE,)]


@cache
def allowed_pairs(edition):
    return [
        (order_type, pair)
        for order_type, row in table_for(edition).items()
        for pair in pairs_of(row)
        if any(_allowed(edition, order_type, pair))
    ]
