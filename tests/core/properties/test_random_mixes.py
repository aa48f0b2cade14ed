"""Seeded mixes of everything. A failure shows its seed, which replays it."""

from dataclasses import replace
from itertools import islice

from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.core.commands import Enter, Modify, Replace, SetAwayQuote
from exchange.core.quotes import AwayQuote
from exchange.core.rulebook import EDITIONS
from exchange.core.terms import OrderType, Side
from protocols.prices import parse_price
from tests.combinations.generator import Generator
from tests.combinations.setups import ROUTING_TABLE, YEARS, setup_for
from tests.support.market import Market

STEPS = 150
SEEDS = st.integers(0, 2**32)
GROUPS = st.sampled_from([0, 3, 0, 3, 2, 1])
QUICK = settings(derandomize=True, max_examples=100, deadline=None, database=None)
PIVOT = parse_price("11.00")


def start(seed, edition, group, mirrored):
    security = {"tick_pilot_group": group * EDITIONS[edition].tick_pilot}
    return Market(mirrored).start(edition, seed, security=security, routing_table=ROUTING_TABLE)


def reflects(command):
    """Percentages of a price are not the same on the other side of the mirror."""
    if isinstance(command, Enter | Replace):
        return command.terms.order_type is not OrderType.MARKET_MAKER_PEG
    return True


def unmarked(command):
    """A short sale has no mirror image."""
    is_sale = getattr(command, "side", Side.BUY) is not Side.BUY
    return replace(command, side=Side.SELL) if is_sale else command


def reflected(price):
    return price and 2 * PIVOT - price


def mirror_image(command):
    if isinstance(command, SetAwayQuote):
        it = command.quote
        sizes = it.ask_size, it.bid_size, it.midpoint_sell_size, it.midpoint_buy_size
        return replace(command, quote=AwayQuote(reflected(it.ask), reflected(it.bid), *sizes))
    if isinstance(command, Enter | Replace | Modify):
        command = replace(command, side=Side.SELL if command.side is Side.BUY else Side.BUY)
    if isinstance(command, Enter | Replace):
        terms = command.terms._replace(
            peg_offset=-command.terms.peg_offset,
            discretion_offset=-command.terms.discretion_offset,
            discretion_price=reflected(command.terms.discretion_price),
        )
        command = replace(command, limit=reflected(command.limit), terms=terms)
    return command


def outcome(market, command):
    lines = market.play(command)
    rules = [event.reason.rule for event in market.events if event.order]
    return lines, rules, market.flags, market.bids, market.asks


@QUICK
@given(SEEDS, st.sampled_from(YEARS), GROUPS)
def test_a_mirrored_run_gives_mirrored_events(seed, edition, group):
    as_written, mirrored = (start(seed, edition, group, flip) for flip in (False, True))
    generated = islice(Generator(seed, as_written.book, operator=False), STEPS)
    for command in map(unmarked, filter(reflects, generated)):
        assert outcome(as_written, command) == outcome(mirrored, mirror_image(command))


def run(seed):
    market = Market().adopt((setup := setup_for(seed)).engine())
    generator = Generator(seed, market.book, setup.stay)
    return [outcome(market, command) for command in islice(generator, STEPS)]


@settings(QUICK, max_examples=10)
@given(SEEDS)
def test_the_same_run_gives_the_same_events(seed):
    assert run(seed) == run(seed)
