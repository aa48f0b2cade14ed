"""A client that adds a term which it was not asked for fails, on every protocol that has it."""

import asyncio
from dataclasses import fields, replace

import pytest

from exchange.certification.cases.base import ALL, MANAGED, PEGGING
from exchange.clients import Order
from exchange.core.terms import Terms
from scripts.reference_client import Trader
from tests.support.certification import (
    all_cases,
    certify,
    certify_directly,
    failures,
    make_room_for_rigs,
    rig,
)

PRICE_TO_COMPLY, NON_DISPLAYED, POST_ONLY, EXTENDED_LIFE = 501, 503, 504, 522
NOT_QIX = tuple(name for name in ALL if name != "qix")
WITH_DISPLAY_N = ("ouch42", "flite", "flite-fix", "rash", "fix")

# For each term: the case, the protocols that carry it, and what the client adds to its order.
EXTRAS = {
    "order_type": (PRICE_TO_COMPLY, ALL, {"order_type": "post_only"}),
    "time_in_force": (NON_DISPLAYED, ALL, {"time_in_force": "ioc"}),
    "lifetime_s": (NON_DISPLAYED, ALL, {"time_in_force": "timed", "lifetime_s": 60}),
    "attributable": (POST_ONLY, ALL, {"attributable": True}),  # Display L for P
    "sweep": (NON_DISPLAYED, ALL, {"sweep": "iso"}),
    "minimum_quantity": (NON_DISPLAYED, ALL, {"minimum_quantity": 100}),
    "peg": (NON_DISPLAYED, ALL, {"peg": "midpoint"}),
    "peg_offset": (NON_DISPLAYED, PEGGING, {"peg_offset": "0.01"}),
    "max_floor": (PRICE_TO_COMPLY, PEGGING, {"max_floor": 200}),
    "random_reserve": (PRICE_TO_COMPLY, PEGGING, {"random_reserve": 100}),
    "discretion_price": (PRICE_TO_COMPLY, PEGGING, {"discretion_price": "11.02"}),
    "discretion_peg": (PRICE_TO_COMPLY, PEGGING, {"discretion_peg": "market"}),
    "discretion_offset": (PRICE_TO_COMPLY, PEGGING, {"discretion_offset": "0.01"}),
    "trade_now": (NON_DISPLAYED, ("ouch50", "rash", "fix"), {"trade_now": True}),
    "midpoint_trade_now": (NON_DISPLAYED, WITH_DISPLAY_N, {"midpoint_trade_now": True}),  # n for N
    "route": (PRICE_TO_COMPLY, MANAGED, {"route": "SCAN"}),
    "retail": (PRICE_TO_COMPLY, NOT_QIX, {"retail": True}),
    "continuous_book": (EXTENDED_LIFE, NOT_QIX, {"continuous_book": True}),
    "cross": (PRICE_TO_COMPLY, ALL, {"cross": "closing"}),
}


def test_every_term_that_a_client_can_send_is_tried():
    assert set(EXTRAS) == set(Terms._fields) & {field.name for field in fields(Order)}


@pytest.mark.parametrize("protocol", ALL)
async def test_a_run_asks_for_every_field_that_the_protocol_can_say(protocol):
    asked = set()
    runs = {"2019": {317, *range(500, 600), 701}} | ({"2026": {535}} if protocol != "qix" else {})
    for rulebook, numbers in runs.items():
        chosen = all_cases(protocol, ["all"], rulebook) & numbers
        outcome, given = await certify_directly(protocol, chosen, Trader, rulebook)
        assert failures(outcome) == {}
        asked |= {name for told in given for name, it in told.get("order", {}).items() if it}
    unsaid = {term for term, (_, on, _) in EXTRAS.items() if protocol not in on}
    assert {field.name for field in fields(Order)} - unsaid <= asked


@pytest.mark.parametrize(
    ("number", "term", "nothing"),
    [
        (529, "attributable", False),
        (530, "random_reserve", 0),
        (531, "discretion_offset", None),
        (532, "retail", False),
        (533, "midpoint_trade_now", False),
    ],
)
async def test_a_dropped_term_fails_its_case(number, term, nothing):
    assert f"{term.replace('_', ' ')} none" in await seen_with("rash", number, {term: nothing})


async def seen_with(protocol, number, extra):
    """Returns what the failed case says that it got."""

    class AddsATerm(Trader):
        async def enter(self, token, order):
            await super().enter(token, replace(order, **extra))

    outcome = await certify(protocol, {number}, rig(AddsATerm))
    return failures(outcome).get(number, "").partition("; got ")[2]


@pytest.mark.parametrize("protocol", ALL)
async def test_each_extra_term_fails_the_case_and_is_named(protocol):
    make_room_for_rigs()
    runs = {
        term: seen_with(protocol, number, extra)
        for term, (number, on, extra) in EXTRAS.items()
        if protocol in on
    }
    seen = dict(zip(runs, await asyncio.gather(*runs.values()), strict=True))
    if "continuous_book" in seen:  # the 2019 rules have no such order
        assert "'B' is not offered" in seen.pop("continuous_book")
    assert {term: it for term, it in seen.items() if term.replace("_", " ") not in it} == {}


async def test_an_order_whose_terms_cannot_be_read_fails_with_the_reason():
    seen = await seen_with("fix", PRICE_TO_COMPLY, {"route": "no"})
    assert seen == "an order that the exchange rejects: tag 76 is not a code of 4 capitals"
