"""How the fields of an order are read, whether or not the core offers the feature."""

import pytest

from exchange.codes import rash as codes
from exchange.codes.common import LIQUIDITY_CODES
from exchange.codes.rash import read_terms
from exchange.core.events import Liquidity
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.terms import Terms
from protocols import rash
from tests.support.rash import enter

MIDPOINT = "M+0000000000"


@pytest.mark.parametrize(
    ("fields", "terms"),
    [
        ({"route": "    ", "cross": "NN", "tail": "N "}, Terms()),
        ({"display": "A"}, Terms("price_to_display", attributable=True)),
        ({"display": "L"}, Terms("post_only", attributable=True)),
        ({"display": "W"}, Terms("midpoint_peg_post_only", peg="midpoint")),
        ({"display": "W", "peg": MIDPOINT}, Terms("midpoint_peg_post_only", peg="midpoint")),
        ({"display": "N", "peg": MIDPOINT}, Terms("non_displayed", peg="midpoint")),
        ({"display": "m"}, Terms("non_displayed", peg="midpoint", midpoint_trade_now=True)),
        ({"display": "M", "cross": "NE"}, Terms("midpoint_extended_life", peg="midpoint")),
        (
            {"display": "A", "peg": "Q-0000000500"},
            Terms("market_maker_peg", attributable=True, peg_offset=-500),
        ),
        (
            {"display": "I", "tif": "00000", "cross": "NC"},
            Terms("imbalance_only", "ioc", cross="closing"),
        ),
        ({"tif": "99998", "cross": "NO"}, Terms(time_in_force="day", cross="opening")),
        ({"tif": "99960"}, Terms(time_in_force="gtc")),
        ({"tif": "00045"}, Terms(time_in_force="timed", lifetime_s=45)),
        ({"peg": "R-0000000100"}, Terms(peg="primary", peg_offset=-100)),
        (
            {"discretion": "0000110300", "discretion_peg": "P-0000000200"},
            Terms(discretion_price=110_300, discretion_peg="market", discretion_offset=-200),
        ),
        (
            {"min_qty": "000200", "max_floor": "000300", "random": "000100"},
            Terms(minimum_quantity=200, max_floor=300, random_reserve=100),
        ),
        ({"cross": "YN", "route": "SCAN"}, Terms(sweep="iso", route="SCAN")),
        ({"cross": "yN", "tail": " N"}, Terms(sweep="trade_at_iso", trade_now=False)),
        ({"tail": " B"}, Terms(trade_now=True)),
    ],
)
def test_terms(fields, terms):
    decoded = rash.VERSIONS["1.1"].inbound.decode(enter("T1", **fields))
    assert read_terms(*decoded) == terms


@pytest.mark.parametrize(
    ("causes", "table", "meanings"),
    [
        (RejectCause, codes.REJECT_CODES, rash.REJECT_REASONS),
        (CancelCause, codes.CANCEL_CODES, rash.CANCEL_REASONS),
        (Liquidity, LIQUIDITY_CODES, rash.LIQUIDITY_FLAGS),
    ],
)
def test_every_cause_has_a_code_of_the_protocol(causes, table, meanings):
    assert set(table) == set(causes)
    assert {code.decode() for code in table.values()} <= meanings.keys()
