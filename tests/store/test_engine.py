"""An engine that is loaded at any moment of a seeded run is the one that was saved."""

import gc
import os
import sqlite3
from contextlib import closing
from copy import copy
from dataclasses import fields
from itertools import islice
from random import Random

import pytest

from exchange.core import commands, order, quotes, state, status, terms
from exchange.core.book import Book
from exchange.core.engine import Engine
from exchange.core.order_types.base import Slide
from exchange.core.routing import router, venues
from exchange.store import reasons
from exchange.store.engine import EngineWriter, load_engine
from exchange.store.order_reader import OrderReader
from exchange.store.schema import MIGRATIONS
from exchange.store.tables import Tables
from exchange.timekeeping.calendar import calendar_for
from tests.combinations.generator import Generator
from tests.combinations.setups import setup_for
from tests.support.market import SYMBOL, Market
from tests.support.stored_state import engine_picture, names

SEEDS = int(os.environ.get("STORE_SEEDS", 9))
STEPS = 400


class Stored:
    """A market whose engine is saved to a database in memory."""

    def __init__(self, seed, db):
        setup = setup_for(seed)
        self.calendar, self.market = calendar_for(setup.schedule), Market().adopt(setup.engine())
        self.generator = Generator(seed, self.market.book, stay=40)
        self.accounts = [None, *self.generator.accounts]
        for statement in (each for step in MIGRATIONS for each in step):
            db.execute(statement)
        self.tables = Tables(db)
        self.writer = EngineWriter(self.tables, self.market.engine, self.accounts.index)
        self.batch = []

    def run(self, command):
        self.market.play(command)
        self.batch += self.market.events

    def save(self):
        self.writer.record(self.batch)
        self.writer.write()
        self.tables.commit()
        self.batch = []

    def load(self):
        book, calendar = self.market.book, self.calendar
        engine = Engine(book.rulebook, [book.security], 0, calendar, self.market.time)
        reader = OrderReader(self.tables.db, engine, self.accounts.__getitem__)
        load_engine(self.tables, engine, reader, self.writer.counters())
        twin = copy(self.market)
        twin.engine, twin.book = engine, engine.books[SYMBOL]
        twin.orders = {name: engine.orders.get(it.id, it) for name, it in twin.orders.items()}
        twin.standing = dict(self.market.standing)
        return twin


def facts(event):
    values = (getattr(event, each.name) for each in fields(event))
    plain = [value for value in values if isinstance(value, int | str | bytes)]
    about = (event.order.id, event.reason.rule, event.reason.why) if event.order else None
    return type(event), about, plain


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_loaded_engine_has_the_same_state_and_gives_the_same_events(seed):
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        stored, rng, twin = Stored(seed, db), Random(seed), None
        for command in islice(stored.generator, STEPS):
            stored.run(command)
            if twin is not None:
                twin.play(command)
                assert list(map(facts, twin.events)) == list(map(facts, stored.market.events))
            if rng.random() < 0.7:  # or the batch goes on
                stored.save()
                if rng.random() < 0.25:
                    twin = stored.load()
                    assert engine_picture(twin.engine) == engine_picture(stored.market.engine)


# If this fails, store the new field, with a migration if old files need one. Then list it here.
STORED = {
    order.Order: """_entries account changes collar decremented executed expires firm id leaves
        limit price reference routing side sign sweeping symbol terms ticket token unbooked""",
    order.BookEntry: "displayed liquidity order ranked reason reference shares timestamp",
    order.Routing: """away canceled event executed minimum reference requests visited why
        with_discretion""",
    order.Wait: "late reference timestamp",
    state.ExchangeState: """breaker_level day match_number next_due orders phase random reference
        timers timestamp wide_bands""",
    Book: """away bands corporate_actions depleted discretionary extended_life first_reference_price
        frozen_cancels halt halted held last_sale last_sale_time locking may_react official_close
        in_continuous_trading previous_close reactive reviewed_market round_lot resumed
        routed short_sale
        sides supplemental symbol trading unreviewed waiting watched
        closing_midpoints extended_close second_reference_price""",
    quotes.AwayMarket: "_table best earlier enforced opened protected quotes venues",
    quotes.AwayQuote: "ask ask_size bid bid_size midpoint_buy_size midpoint_sell_size",
    status.Halt: """code collar_reference collars extensions ipo_price next_look recent_prices
        reopens state widened""",
    status.ExtendedClose: "price shares",
    status.Bands: "changed evening_sale limits next_look pauses reference touched trades",
    status.ShortSaleTest: "changed days_left trigger",
    venues.Venue: "latency_ns low_fee mic midpoint protected",
    commands.Cancel: "order_id shares time token",
    commands.Replace: """cancel_if_invalid limit may_keep_priority order_id shares side terms ticket
        time token""",
    commands.CorporateAction: "dividend split symbol time",
    commands.Expire: "order_id time",
    commands.ChildAnswered: "order_id price shares sweeps time venue",
    commands.Alarm: "kind symbol time",
    terms.Terms: """attributable cross discretion_offset discretion_peg discretion_price expire_time
        lifetime_s managed max_floor midpoint_trade_now minimum_quantity order_type peg peg_offset
        random_reserve route self_match self_match_group sweep time_in_force trade_now
        continuous_book self_match_level retail""",
}


@pytest.mark.parametrize("kind", STORED, ids=lambda kind: kind.__name__)
def test_no_field_is_added_to_the_core_without_being_stored(kind):
    found = getattr(kind, "_fields", None) or names(Market().book if kind is Book else kind)
    assert sorted(found) == sorted(STORED[kind].split())


def test_every_slide_has_a_name_of_its_own():
    slides = {each for each in gc.get_objects() if isinstance(each, Slide)}
    assert len(slides) > 20
    unplaced = router._UP_TO_THE_NBBO  # it is asked only how far an order may reach
    assert slides - {unplaced.locked, unplaced.crossed} <= set(reasons.BY_NAME.values())
    assert len(set(reasons.BY_NAME.values())) == len(reasons.BY_NAME)
