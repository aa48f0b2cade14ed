"""The keys and words on disk stay as they are, whatever the Python names become."""

import dataclasses
import json
import re
import sqlite3
from collections import defaultdict
from contextlib import closing
from typing import NamedTuple

import pytest

from exchange.core import commands, events, reasons, terms
from exchange.core.events import market
from exchange.core.trading_day import schedule
from exchange.settings import Settings
from exchange.store import compatibility, forms
from exchange.store.database import DATABASE
from exchange.store.errors import FolderError
from exchange.store.forms import Form, Key
from exchange.store.reasons import BY_NAME
from protocols.ouch50_options import OPTIONS
from tests.support import data_fixture, soup
from tests.support.restarts import Floor

# Folders hold these words. A new one may be added; to rename or drop one takes a migration.
WORDS = {
    reasons.RejectCause: """attribute closed cross destination halted midpoint_crossed
        midpoint_price
        minimum_quantity no_closing_reference no_peg_price order_type other outside_hours peg price
        reserve routing shares side symbol time_in_force too_many_shares
        order_size order_value fat_finger restricted_stock short_sale_restricted port_message_rate
        symbol_message_rate executed_exposure open_exposure gross_exposure kill_switch""",
    reasons.CancelCause: """after_close collar cross disconnect expired halted ioc_remainder
        ioc_unfilled midpoint_crossed minimum_quantity opening_protection post_only_away
        post_only_book regulatory self_match supervisory system user""",
    reasons.BreakCause: "consent erroneous external supervisory",
    commands.AlarmKind: "day halt held_peg holding_period ipo limit_state price_bands",
    events.Liquidity: """added added_improving_nbbo added_joining_nbbo added_midpoint
        added_non_displayed closing_cross closing_imbalance_only extended_life halt_cross
        extended_trading_close ipo_cross
        opening_cross opening_imbalance_only removed removed_midpoint routed routed_bx
        routed_midpoint_protected routed_midpoint_unprotected routed_psx supplemental""",
    schedule.Phase: "closed market_hours night post_market pre_market",
    market.TradingState: "halted paused quoting trading",
    terms.Side: "buy sell sell_short sell_short_exempt",
    terms.OrderType: """imbalance_only market_maker_peg midpoint_extended_life
        midpoint_peg_post_only non_displayed post_only price_to_comply price_to_display
        supplemental""",
    terms.TimeInForce: "day gtc gtc_system_hours ioc system_hours timed",
    terms.Peg: "market midpoint primary",
    terms.Sweep: "iso trade_at_iso",
    terms.Cross: "closing halt opening",
    terms.SelfMatch: "cancel_newest cancel_oldest decrement",
}
OPTION_NAMES = """aiq_group_id aiq_strategy customer_type discretion_peg_offset discretion_price
    discretion_price_type expire_time firm group_id handle_inst locate_broker max_floor min_qty
    peg_offset post_only price_type random_reserves route shares_located trade_now user_ref_idx"""
PLACEMENTS = """comply comply.crossed comply.locked display display.adjusted display.crossed
    display.locked hidden hidden.slid hidden.swept in_halt market_maker_peg
    market_maker_peg.adjusted market_maker_peg.crossed market_maker_peg.from_last_price
    market_maker_peg.from_nbbo market_maker_peg.locked midpoint midpoint.at_limit
    midpoint_post_only midpoint_post_only.at_limit minimum_quantity.stepped_back other
    other.slid post_only post_only.crossed post_only.locked post_only.stepped_back
    post_only_attributable post_only_attributable.adjusted post_only_attributable.crossed
    post_only_attributable.locked reserve reserve.slid stays tick_pilot.comply
    tick_pilot.hidden tick_pilot.post_only tick_pilot.reserve"""
TAGS = "cancel child expire fix flite-fix ouch42 ouch50 posted replace"
JSON_COLUMNS = """execution_rows.place kinds.terms kinds.ticket order_rows.link
    order_rows.rest timers.command"""
# All that `data_fixture.trade` stores.
KEYS = {
    "fees": "take rebate per_share",
    "account": """begin_string blocked_firms day_announced disabled_firms last_exec_id
        last_numbers missed next_in""",
    "account/notices": "",
    "book": """band_touched depleted extended_life frozen_cancels held last_sale
        last_sale_time last_trades may_react request reviewed_market shares supplemental time
        token""",
    "book/away": """ask ask_size bid bid_size earlier enforced midpoint_buy_size
        midpoint_sell_size opened quotes""",
    "book/status": """bands changed code collar_reference collars corporate_actions days_left
        dividend extensions first_reference_price halt limits lower next_look official_close
        pauses previous_close recent_prices reference reopens short_sale split state time
        trigger upper""",
    "book/trades": "",
    "clock": "jump_end match_number reference speed time timestamp",
    "day": "breaker_level close end hours open phase start wide",
    "execution_rows.place": "",
    "itch": "code day_start session sessions short_sale_days state symbols system_events",
    "kinds.terms": """attributable cross discretion_offset discretion_peg discretion_price
        expire_time lifetime_s managed max_floor midpoint_trade_now minimum_quantity
        order_type peg peg_offset random_reserve route self_match self_match_group sweep
        time_in_force trade_now""",
    "kinds.ticket": """appendage attributable capacity cross cross_type discretion_offset
        discretion_peg discretion_price display expire_time fields firm form intermarket_sweep
        lifetime_s managed max_floor midpoint_trade_now minimum_quantity order_type peg
        peg_offset random_reserve route self_match self_match_group sweep terms time_in_force
        trade_now user_ref_idx values""",
    "market": "activity by_hand fair_price",
    "order_rows.link": """aliases attributable changes cross discretion_offset discretion_peg
        discretion_price echo executed expire_time fields firm form former lifetime_s managed
        max_floor midpoint_trade_now minimum_quantity numbers order_type peg peg_offset
        pending price quantity random_reserve request route self_match self_match_group side
        status sweep symbol terms ticket time_in_force token trade_now value""",
    "order_rows.rest": """attributable away cancel_if_invalid canceled changes collar cross
        discretion_offset discretion_peg discretion_price discretionary displayed entries
        executed expire_time expires late lifetime_s limit liquidity loose managed max_floor
        may_keep_priority midpoint_trade_now minimum minimum_quantity order_type peg
        peg_offset posts_as price random_reserve ranked reactive reason reference request
        requests route self_match self_match_group shares side sweep terms ticket time
        time_in_force timestamp token trade_now trip visited wait watched why with_discretion""",
    "random": "",
    "sessions": "flite name ouch42 ouch50 qix rash start",
    "settings": """clock.schedule drop-copy fix flite flite-fix general itch itch_feed ouch42
        ouch50 ports protected protections.cross_price_tests
        protections.limit_order_protection protections.price_bands protections.short_sale_test
        protocol qix rash replay.files rulebook symbols round_lot
        tick_pilot_group tier username venues
        round_lot version""",
    "timers.command": """latency_ns low_fee mic midpoint order price protected shares sweeps
        symbol timer venue""",
}


def keys_in(value):
    """Yields the keys at any depth, but not those that are data, such as symbols and FIX tags."""
    if isinstance(value, dict):
        yield from (key for key in value if key.islower())
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from keys_in(each)


def stored_keys(dump):
    """Gives the keys of a dump's JSON, by the column or the kind of state that holds them."""
    found = defaultdict(set)
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(dump)
        rows = [(re.sub(r"/[A-Z0-9]+", "", n), v) for n, v in db.execute("SELECT * FROM state")]
        for place in JSON_COLUMNS.split():
            table, column = place.split(".")
            rows += [(place, value) for (value,) in db.execute(f"SELECT {column} FROM {table}")]
    for place, value in rows:
        is_json = isinstance(value, str) and value.startswith(("{", "["))
        found[place].update(keys_in(json.loads(value)) if is_json else ())
    return found


@pytest.mark.parametrize("kind", WORDS, ids=lambda kind: kind.__name__)
def test_no_stored_word_is_renamed(kind):
    assert set(WORDS[kind].split()) <= {member.value for member in kind}


def test_no_stored_option_of_ouch50_is_renamed():
    assert set(OPTION_NAMES.split()) <= {option.name for option in OPTIONS.values()}


def test_no_stored_placement_is_renamed():
    assert set(PLACEMENTS.split()) <= set(BY_NAME)


async def test_the_stored_keys_and_tags_are_these(tmp_path):
    dump = await data_fixture.trade(tmp_path)
    assert stored_keys(dump) == {place: set(keys.split()) for place, keys in KEYS.items()}
    tags = set(re.findall(r'"(?:form|request|timer|posts_as)":"([^"]+)"', dump))
    assert tags - set(WORDS[commands.AlarmKind].split()) == set(TAGS.split())


@pytest.mark.parametrize("name", [k for k, v in vars(forms).items() if isinstance(v, Form)])
def test_every_field_of_a_record_has_a_key(name):
    form = getattr(forms, name)
    fields = getattr(form.make, "_fields", None) or [f.name for f in dataclasses.fields(form.make)]
    with_the_books_activity = {"touched", "trades"} if form is forms.BANDS else set()
    assert {key.attribute for key in form.keys.values()} == set(fields) - with_the_books_activity


def test_every_protection_is_stored():
    settings = Settings()
    general = compatibility.required_settings(settings, has_feed=False)["general"]
    stored = [key for key in general if key.startswith("protections.")]
    assert len(stored) == len(settings.protections.model_dump())


def test_a_field_is_renamed_or_added_with_no_change_on_disk():
    class Later(NamedTuple):
        renamed: int
        added: terms.Peg = terms.Peg.MARKET

    added = Key("added", terms.Peg, omit=terms.Peg.PRIMARY)
    form = Form(Later, {"first": Key("renamed"), "added": added})
    assert form.read({"first": 1}) == Later(1, terms.Peg.PRIMARY)
    assert form.write(Later(1, terms.Peg.PRIMARY)) == {"first": 1}
    assert form.read(json.loads(json.dumps(form.write(Later(1))))).added is terms.Peg.MARKET


async def edit_folder(folder, *changes):
    async with Floor(folder) as floor:
        await floor.send("ouch42", soup.enter("ONE"))
        (order,) = floor.exchange.sequencer.engine.orders.values()
    with closing(sqlite3.connect(folder / DATABASE, isolation_level=None)) as db:
        for change in changes:
            assert db.execute(f"UPDATE {change}").rowcount
    return order


async def test_a_missing_optional_key_loads_with_its_default(tmp_path):
    before = await edit_folder(
        tmp_path,
        "kinds SET terms = json_remove(terms, '$.peg', '$.max_floor')",
        "state SET value = json_remove(value, '$.short_sale.changed') WHERE name LIKE '%/status'",
    )
    async with Floor(tmp_path) as floor:
        engine = floor.exchange.sequencer.engine
        assert engine.orders[before.id].terms == before.terms
        assert engine.books[before.symbol].short_sale.changed == -1


@pytest.mark.parametrize(
    "change",
    [
        "kinds SET terms = json_remove(terms, '$.order_type')",
        "kinds SET terms = json_set(terms, '$.peg', 'unheard of')",
        "kinds SET terms = json_set(terms, '$.unheard_of', 1)",
        "kinds SET terms = '[]'",
        "state SET value = json_remove(value, '$.halt.state') WHERE name LIKE '%/status'",
        "state SET value = json_remove(value, '$.hours.open') WHERE name = 'day'",
        "state SET value = json_set(value, '$.by_hand.X', json('[1,2,3,4,5,6,7,8,9,10,11,12]'))"
        " WHERE name LIKE 'market/%'",
    ],
)
async def test_a_wrong_key_or_word_is_damage(tmp_path, change):
    await edit_folder(tmp_path, change)
    with pytest.raises(FolderError, match="is damaged"):
        await Floor(tmp_path).__aenter__()
