"""What is fixed when an exchange starts: the edition of the rules, its figures, its securities."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Final

from exchange.core.prices import DOLLAR, MAX_PRICE
from exchange.core.routing.venues import DEFAULT_ROUTING_TABLE, Venue
from exchange.core.terms import ROUND_LOT, SECOND_NS
from exchange.core.trading_day.schedule import MINUTE_NS, NightSession, Phase


@dataclass(frozen=True, slots=True, eq=False)
class Edition:
    """The switches for every rule that differs between editions. The defaults are 2015's."""

    # Order types and attributes, 4702 and 4703
    post_only_locks_non_displayed: bool = False
    midpoint_priced_when_crossed: bool = True
    midpoint_post_only_yields_to_non_displayed: bool = True
    trade_now: bool = False
    extended_life: bool = False
    good_till_canceled: bool = True
    fixed_midpoint_canceled_on_any_move: bool = False
    fixed_midpoint_stays_after_close: bool = False
    peg_wait_ns: int = 0  # how long a managed peg with no price waits off the book
    midpoint_collar: bool = False
    one_trade_now: bool = False  # it is always automatic, and covers Midpoint Trade Now
    discretion_keeps_place: bool = False
    odd_lot_display_size_rejected_on_ouch: bool = False
    hidden_order_ignores_reserve: bool = False
    market_maker_peg_offset: bool = True
    market_maker_peg_resets_at_defined_limit: bool = True  # or else only beyond it
    market_maker_peg_rechecks_limit: bool = False
    market_maker_peg_stays_at_inside: bool = False
    supplemental_on_flite: bool = True
    dynamic_holding_period: bool = False  # with it came odd lots, IOC and M-ELO+CB
    self_match_levels: bool = False
    short_sale_follows_bid_on_any_port: bool = False

    # Quotes, protocols and routing, 4756 and 4758
    odd_lots_add_up: bool = False
    # Each tier's highest previous close, and its round lot. Above the last, the lot is one share.
    round_lots: tuple[tuple[int, int], ...] = ((MAX_PRICE, ROUND_LOT),)
    qix: bool = True
    tick_pilot: bool = True
    midp: bool = False
    midp_routes_only_within_limit: bool = False
    later_routing_options: tuple[str, ...] = ()
    later_liquidity_flags: bool = False  # for the pre-market, reserve and passive midpoints

    # Crosses and halts, 4120, 4121 and 4752 to 4755
    midpoint_post_only_in_crosses: bool = True
    minimum_quantity_in_crosses: bool = True
    halt_cancels_midpoint_pegs: bool = False
    posts_in_halt: bool = False
    # How long before its cross an order is locked in. Early imbalance messages begin then.
    opening_lock_in_ns: int = 2 * MINUTE_NS
    closing_lock_in_ns: int = 5 * MINUTE_NS
    limit_on_open_ends_ns: int = 2 * MINUTE_NS  # before the open
    two_reference_prices: bool = False  # and a port may have a late order rejected, not repriced
    strict_cross_flags: bool = False  # an order flagged for a cross keeps that cross's cut-offs
    suspends_changes_before_open: bool = False  # for a Market Hours Order; or else refuses them
    day_order_rejected_after_close: bool = False  # or else accepted and canceled
    cross_at_ranked_price: bool = False  # for a locked hidden order that fills in part
    displayed_first_in_crosses: bool = False
    locked_order_bars_short_midpoint: bool = False
    product_thresholds: bool = False  # narrower, for exchange-traded products
    product_closing_average: bool = False
    extended_trading_close: bool = False
    ipo_cross: bool = False
    halt_collars: bool = False  # in every quoting period, in place of its one extra minute
    breaker_quoting: bool = False  # a circuit breaker's 15 minutes are a quoting period
    bounded_closing_crosses: bool = False  # the LULD and the Hybrid Closing Cross
    halted_ioc_ends_at_close: bool = False
    all_bands_double: bool = True  # near the open and the close; or else only some, at the close
    night_session: bool = False  # it may be switched on

    def round_lot(self, previous_close: int) -> int:
        """Give the round lot of a symbol that has none set, from its price."""
        return next((lot for top, lot in self.round_lots if previous_close <= top), 1)


_2015: Final = Edition()
_2019: Final = replace(
    _2015,
    post_only_locks_non_displayed=True,
    midpoint_priced_when_crossed=False,
    midpoint_post_only_yields_to_non_displayed=False,
    trade_now=True,
    extended_life=True,
    odd_lots_add_up=True,
    midp=True,
    midpoint_post_only_in_crosses=False,
    minimum_quantity_in_crosses=False,
    halt_cancels_midpoint_pegs=True,
    posts_in_halt=True,
)
_2026: Final = replace(
    _2019,
    # Order types and attributes
    good_till_canceled=False,
    fixed_midpoint_canceled_on_any_move=True,
    fixed_midpoint_stays_after_close=True,
    peg_wait_ns=SECOND_NS,
    midpoint_collar=True,
    one_trade_now=True,
    discretion_keeps_place=True,
    odd_lot_display_size_rejected_on_ouch=True,
    hidden_order_ignores_reserve=True,
    market_maker_peg_offset=False,
    market_maker_peg_resets_at_defined_limit=False,
    market_maker_peg_rechecks_limit=True,
    market_maker_peg_stays_at_inside=True,
    supplemental_on_flite=False,
    dynamic_holding_period=True,
    self_match_levels=True,
    short_sale_follows_bid_on_any_port=True,
    # Quotes, protocols and routing
    round_lots=((250 * DOLLAR, ROUND_LOT), (1_000 * DOLLAR, 40), (10_000 * DOLLAR, 10)),
    qix=False,
    tick_pilot=False,
    midp_routes_only_within_limit=True,
    later_routing_options=("SCAR", "LSTY"),
    later_liquidity_flags=True,
    # Crosses and halts
    opening_lock_in_ns=5 * MINUTE_NS,
    closing_lock_in_ns=10 * MINUTE_NS,
    limit_on_open_ends_ns=30 * SECOND_NS,
    two_reference_prices=True,
    strict_cross_flags=True,
    suspends_changes_before_open=True,
    day_order_rejected_after_close=True,
    cross_at_ranked_price=True,
    displayed_first_in_crosses=True,
    locked_order_bars_short_midpoint=True,
    product_thresholds=True,
    product_closing_average=True,
    extended_trading_close=True,
    ipo_cross=True,
    halt_collars=True,
    breaker_quoting=True,
    bounded_closing_crosses=True,
    halted_ioc_ends_at_close=True,
    all_bands_double=False,
    night_session=True,
)
EDITIONS: Final = {"2015": _2015, "2019": _2019, "2026": _2026}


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
    holding_period_ns: int = 1_250_000  # where it is dynamic: 4702(b)(14)(A)
    night: NightSession | None = None

    @property
    def first_phase(self) -> Phase:
        """Give the phase with which a trade date begins."""
        return Phase.PRE_MARKET if self.night is None else Phase.NIGHT


@dataclass(frozen=True, slots=True)
class Security:
    """The fixed facts about a listed symbol."""

    symbol: str
    previous_close: int = 0
    tier: int = 1
    tick_pilot_group: int = 0  # 0 for none
    round_lot: int = ROUND_LOT
    exchange_traded_product: bool = False
