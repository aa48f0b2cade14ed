import dataclasses
from argparse import ArgumentParser
from typing import get_args, get_type_hints

import pytest

from exchange.cli.order_flags import add_order_arguments, order_from
from exchange.clients import Order
from exchange.clients.terms import read_order
from exchange.codes.fields import FIELDS, ORDER_FIELDS, PRICE_TERMS, Kind
from exchange.core.terms import Terms
from exchange.scenarios.orders import NewOrder
from exchange.store.forms import TERMS

# For each kind: what a user writes, and the value in `Terms`.
SAMPLES = {
    Kind.SHARES: ("200", 200),
    Kind.SECONDS: ("30", 30),
    Kind.TIME: (None, 1),
    Kind.PRICE: ("10.98", 109_800),
    Kind.OFFSET: ("-0.01", -100),
    Kind.SWITCH: ("true", True),
    Kind.YES_OR_NO: ("true", True),
    Kind.CODE: ("SCAN", "SCAN"),
}


def sample(field):
    return SAMPLES.get(field.kind) or (list(field.kind)[-1].value, list(field.kind)[-1])


def test_the_table_lists_the_fields_of_terms_in_order():
    assert tuple(field.name for field in FIELDS) == Terms._fields


def test_the_table_lists_the_terms_of_an_order():
    names = {field.name for field in dataclasses.fields(Order)}
    others = {"side", "shares", "symbol", "price", "firm"}
    assert {field.name for field in ORDER_FIELDS} == names - others


@pytest.mark.parametrize("field", FIELDS, ids=lambda field: field.name)
def test_a_kind_is_the_type_in_terms_and_survives_storing(field):
    hint, value = get_type_hints(Terms)[field.name], sample(field)[1]
    assert hint is type or type(value) in (get_args(hint) or [hint])  # mypyc erases a union
    stored = TERMS.write(Terms(**{field.name: value}))
    assert stored[field.stored_key] == value
    assert TERMS.read(stored) == Terms(**{field.name: value})


@pytest.mark.parametrize("field", ORDER_FIELDS, ids=lambda field: field.name)
def test_a_scenario_and_the_command_line_set_each_term(field):
    text, value = sample(field)
    timed = " timed" if field.name == "lifetime_s" else ""
    written = NewOrder.model_validate(f"buy 100 11.00 {field.name}={text}{timed}")
    add_order_arguments(parser := ArgumentParser())
    flag = "--" + field.name.replace("_", "-") + ("" if value is True else f"={text}")
    typed = order_from(parser.parse_args(["buy", "100", "ZVZZT", "11.00", flag]))
    for order in (written.for_client("ZVZZT"), typed):
        assert getattr(read_order(order).terms, field.name) == value


def test_no_two_terms_share_a_one_line_word():
    words = [it.word.format(each) for it in ORDER_FIELDS if it.word for each in it.kind]
    assert len(words) == len(set(words))


def test_the_price_terms():
    assert {"peg_offset", "discretion_price", "discretion_offset"} <= set(PRICE_TERMS)
    assert "max_floor" not in PRICE_TERMS
