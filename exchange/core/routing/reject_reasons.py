"""Terms that are inconsistent with a routing option: 4758(a)(1)(A)."""

from collections.abc import Iterator
from typing import Final

from exchange.core.reasons import RejectCause, RejectReason
from exchange.core.routing.strategies import DESTINATIONS, DIRECTED, MIDP, STRATEGIES, Strategy
from exchange.core.rulebook import Rulebook
from exchange.core.terms import Peg, Terms, TimeInForce

_RULE: Final = "4758(a)(1)(A)"

UNKNOWN_OPTION: Final = RejectReason(
    _RULE, "No such routing option is offered here.", RejectCause.DESTINATION
)
UNLISTED_VENUE: Final = RejectReason(
    DIRECTED.rule, "That venue is not in the routing table.", RejectCause.DESTINATION
)
DIRECTED_TERMS: Final = RejectReason(
    DIRECTED.rule,
    "A Directed Order must be IOC, with no discretion, Midpoint Pegging or cross flag.",
    RejectCause.ROUTING,
)
MIDP_TERMS: Final = RejectReason(
    MIDP.rule,
    "MIDP is for a Non-Displayed Order with Midpoint Pegging that is Market Hours Day or IOC "
    "and is flagged for no cross.",
    RejectCause.ROUTING,
)
ISO_DOES_NOT_ROUTE: Final = RejectReason(
    "4703(j)", "An ISO does not route, unless it is a Directed Order.", RejectCause.ROUTING
)
MINIMUM_DOES_NOT_ROUTE: Final = RejectReason(
    "4703(e)", "An order with a minimum may route only with MIDP.", RejectCause.MINIMUM_QUANTITY
)
NEEDS_LIMIT: Final = RejectReason(_RULE, "This option needs a limit price.", RejectCause.PRICE)
ANONYMOUS_ONLY: Final = RejectReason(
    STRATEGIES["DOTA"].rule, "This option takes no attributable order.", RejectCause.ROUTING
)
RETAIL_ONLY: Final = RejectReason(
    STRATEGIES["RFTY"].rule, "This option is for a Designated Retail Order.", RejectCause.ROUTING
)


def reject_reasons(terms: Terms, limit: int, rulebook: Rulebook) -> Iterator[RejectReason]:
    strategy = STRATEGIES.get(terms.route)
    if strategy is None or (strategy is MIDP and not rulebook.edition.midp):
        yield UNKNOWN_OPTION
        return
    yield from _not_offered(strategy, terms, rulebook)
    at_midpoint, ioc = terms.peg is Peg.MIDPOINT, terms.time_in_force is TimeInForce.IOC
    if strategy is MIDP:
        if not at_midpoint or terms.cross or not (ioc or terms.time_in_force is TimeInForce.DAY):
            yield MIDP_TERMS
    elif terms.minimum_quantity:
        yield MINIMUM_DOES_NOT_ROUTE
    if strategy is DIRECTED:
        if all(venue.mic != DESTINATIONS[terms.route] for venue in rulebook.routing_table):
            yield UNLISTED_VENUE
        if not ioc or at_midpoint or terms.cross or terms.discretion_price or terms.discretion_peg:
            yield DIRECTED_TERMS
    elif terms.sweep:
        yield ISO_DOES_NOT_ROUTE
    if strategy.needs_limit and not limit:
        yield NEEDS_LIMIT


def _not_offered(strategy: Strategy, terms: Terms, rulebook: Rulebook) -> Iterator[RejectReason]:
    if strategy.later and terms.route not in rulebook.edition.later_routing_options:
        yield UNKNOWN_OPTION
    if strategy.anonymous and terms.attributable:
        yield ANONYMOUS_ONLY
    if strategy.retail_only and not terms.retail:
        yield RETAIL_ONLY
