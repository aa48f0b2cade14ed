"""The codes for retail, M-ELO+CB, the Extended Trading Close and AIQ, from the specifications."""

from types import SimpleNamespace

import pytest

from exchange import clients
from exchange.codes import fix, flite_fix, ouch, ouch42, ouch50, rash
from exchange.codes.common import OrderRejectError
from exchange.codes.later import DEFAULT_EDITION, LATEST_EDITION
from exchange.core.attributes import self_match
from exchange.core.terms import OrderType, Peg, SelfMatch, SelfMatchLevel, Terms
from protocols import rash as rash_layouts
from protocols.layout import FieldError

PRICE = 110_000
CLOSE = Terms(OrderType.EXTENDED_TRADING_CLOSE)
WITH_BOOK = Terms(OrderType.MIDPOINT_EXTENDED_LIFE, peg=Peg.MIDPOINT, continuous_book=True)


def read_ouch42(it, edition):
    letters = [it[name].encode() for name in ("display", "intermarket_sweep", "cross_type")]
    return ouch42.read_terms(it["time_in_force"], *letters[:2], 0, letters[2], edition)


PROTOCOLS = {
    "ouch42": (
        lambda terms: ouch42.write_terms("OUCH", terms, PRICE),
        read_ouch42,
        {CLOSE: {"time_in_force": 99_996, "cross_type": "A"}, WITH_BOOK: {"display": "B"}},
    ),
    "ouch50": (
        lambda terms: ouch50.write_terms(terms, PRICE, False),
        lambda it, edition: ouch50.read_terms(it | {"capacity": "A"}, False, edition),
        {CLOSE: {"time_in_force": "E", "cross_type": "A"}, WITH_BOOK: {"handle_inst": "B"}},
    ),
    "rash": (
        lambda terms: rash.write_terms("RASH", terms),
        lambda it, edition: rash.read_terms(
            rash_layouts.VERSIONS["1.1"].enter_order_with_cross, it, edition
        ),
        {CLOSE: {"time_in_force": 99_996, "cross_type": "A"}, WITH_BOOK: {"display": "B"}},
    ),
    "fix": (
        lambda terms: fix.write_terms(terms, PRICE, int),
        fix.read_terms,
        {CLOSE: {b"59": b"E", b"9355": b"A"}, WITH_BOOK: {b"9140": b"B", b"9355": b"E"}},
    ),
    "flite-fix": (
        lambda terms: flite_fix.write_terms(terms, PRICE),
        flite_fix.read_terms,
        {CLOSE: {b"59": b"E", b"9355": b"A"}, WITH_BOOK: {b"9140": b"B", b"9355": b"E"}},
    ),
}
CLIENTS = {
    "ouch42": clients.OuchClient,
    "ouch50": clients.Ouch50Client,
    "rash": clients.RashClient,
    "fix": clients.FixClient,
    "flite-fix": clients.FliteFixClient,
}


@pytest.mark.parametrize("terms", [CLOSE, WITH_BOOK])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_later_order_is_written_and_is_read_only_under_2026(protocol, terms):
    write, read, codes = PROTOCOLS[protocol]
    written = write(terms)
    assert codes[terms].items() <= written.items()
    assert read(written, LATEST_EDITION) == terms
    with pytest.raises((OrderRejectError, FieldError)):
        read(written, DEFAULT_EDITION)


@pytest.mark.parametrize(
    ("letter", "mode", "level"),
    [
        ("R", "use_remover", "firm"),
        ("o", "cancel_oldest", "organization"),
        ("Z", "decrement", "affiliate"),
        ("4", "cancel_newest", "any"),
    ],
)
def test_aiq_strategies_and_levels(letter, mode, level):
    fields = ouch50.write_terms(Terms(), PRICE, False) | {"capacity": "A", "aiq_strategy": letter}
    terms = ouch50.read_terms(fields, False, LATEST_EDITION)
    assert (terms.self_match, terms.self_match_level) == (mode, level)
    with pytest.raises(OrderRejectError) as refusal:
        ouch50.read_terms(fields, False, DEFAULT_EDITION)
    assert refusal.value.code == 0x40


@pytest.mark.parametrize("protocol", CLIENTS)
async def test_a_retail_order_that_adds_displayed_shares_gets_flag_e(start_exchange, protocol):
    exchange = await start_exchange([{"protocol": protocol}])
    port = exchange.ports[protocol]
    async with await CLIENTS[protocol].connect("127.0.0.1", port, "ABCD01") as client:
        await client.enter("1", clients.Order("buy", 100, "ZVZZT", "11.00", retail=True))
        await client.enter("2", clients.Order("sell", 100, "ZVZZT", "11.00"))
        flags = []
        while len(flags) < 2:
            report = await client.receive()
            assert report.kind != "rejected"
            flags += [report.code] if report.kind == "executed" else []
    assert flags == ["e", "R"]


@pytest.mark.parametrize(("minimum", "kind"), [(40, "accepted"), (100, "rejected")])
async def test_min_qty_on_ouch50_is_in_the_symbols_own_lots(start_exchange, minimum, kind):
    symbols = [{"symbol": "ZVZZT", "round_lot": 40}]
    exchange = await start_exchange([{"protocol": "ouch50"}], symbols=symbols)
    port = exchange.ports["ouch50"]
    async with await clients.Ouch50Client.connect("127.0.0.1", port, "ABCD01") as client:
        await client.enter("1", clients.Order("buy", 200, "ZVZZT", "11", minimum_quantity=minimum))
        while (report := await client.receive()).kind == "system_event":
            pass
    assert report.kind == kind


@pytest.mark.parametrize(
    ("level", "letters"),
    [("firm", b"DOW"), ("organization", b"dow"), ("affiliate", b"EPX"), ("any", b"124")],
)
def test_aiq_canceled_names_the_applied_strategy_at_the_orders_level(level, letters):
    order = SimpleNamespace(terms=Terms(self_match_level=SelfMatchLevel(level)))
    modes = SelfMatch.DECREMENT, SelfMatch.CANCEL_OLDEST, SelfMatch.CANCEL_NEWEST
    canceled = [SimpleNamespace(order=order, reason=self_match.REASONS[it]) for it in modes]
    assert b"".join(map(ouch.aiq_strategy, canceled)) == letters


async def test_the_trade_now_message_gets_only_a_warning_under_2026(start_exchange):
    exchange = await start_exchange([{"protocol": "ouch42"}], rulebook="2026")
    port = exchange.ports["ouch42"]
    async with await clients.OuchClient.connect("127.0.0.1", port, "ABCD01") as client:
        await client.enter("1", clients.Order("buy", 100, "ZVZZT", "11.00"))
        await client.trade_now("1")
        await client.cancel("1")
        while (report := await client.receive()).kind != "canceled":
            assert report.kind != "trade_now"
    assert any("no such instruction" in each.text for each in exchange.services.warnings)
