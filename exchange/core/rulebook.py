"""What is fixed when an exchange starts: the edition of the rules, its figures, its securities."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Final

from exchange.core.routing.venues import DEFAULT_ROUTING_TABLE, Venue
from exchange.core.terms import ROUND_LOT


@dataclass(frozen=True, slots=True, eq=False)
class Edition:
    """The switches for every rule that differs between editions of the rulebook."""

    post_only_locks_non_displayed: bool
    midpoint_priced_when_crossed: bool
    midpoint_post_only_yields_to_non_displayed: bool
    trade_now: bool
    midp: bool
    extended_life: bool
    midpoint_post_only_in_crosses: bool
    minimum_quantity_in_crosses: bool
    odd_lots_add_up: bool
    halt_cancels_midpoint_pegs: bool
    posts_in_halt: bool


EDITIONS: Final = {
    "2015": Edition(
        post_only_locks_non_displayed=False,
        midpoint_priced_when_crossed=True,
        midpoint_post_only_yields_to_non_displayed=True,
        trade_now=False,
        midp=False,
        extended_life=False,
        midpoint_post_only_in_crosses=True,
        minimum_quantity_in_crosses=True,
        odd_lots_add_up=False,
        halt_cancels_midpoint_pegs=False,
        posts_in_halt=False,
    ),
    "2019": Edition(
        post_only_locks_non_displayed=True,
        midpoint_priced_when_crossed=False,
        midpoint_post_only_yields_to_non_displayed=False,
        trade_now=True,
        midp=True,
        extended_life=True,
        midpoint_post_only_in_crosses=False,
        minimum_quantity_in_crosses=False,
        odd_lots_add_up=True,
        halt_cancels_midpoint_pegs=True,
        posts_in_halt=True,
    ),
}


@dataclass(frozen=True, slots=True)
class ChangeLimits:
    """The daily limits on changes to an order. Reaching one cancels the order: 4756(a)(4)."""

    primary_peg: int = 1_000
    market_maker_peg: int = 1_000
    other: int = 10_000
    # No rule of Nasdaq's: the most changes in one command, beyond ten for each live order.
    one_command: int = 100_000


@dataclass(frozen=True, slots=True)
class Fees:
    """The take fee and the rebate under $1, for the Post-Only test of 4702(b)(4)(A).

    Each is a fraction of the trade's value.
    """

    take: Fraction = Fraction(3, 1000)
    rebate: Fraction = Fraction(0)


@dataclass(frozen=True, slots=True)
class Protections:
    """The price protections that are switched on."""

    price_bands: bool = True
    short_sale_test: bool = True
    limit_order_protection: bool = True
    cross_price_tests: bool = True


@dataclass(frozen=True, slots=True)
class Rulebook:
    edition: Edition = EDITIONS["2019"]
    change_limits: ChangeLimits = field(default_factory=ChangeLimits)
    fees: Fees = field(default_factory=Fees)
    protections: Protections = field(default_factory=Protections)
    routing_table: tuple[Venue, ...] = DEFAULT_ROUTING_TABLE


@dataclass(frozen=True, slots=True)
class Security:
    """The fixed facts about a listed symbol."""

    symbol: str
    previous_close: int = 0
    tier: int = 1
    tick_pilot_group: int = 0  # 0 for none
    round_lot: int = ROUND_LOT
