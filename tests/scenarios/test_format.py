from dataclasses import fields

import pytest

from exchange.clients.base import Order
from exchange.scenarios.orders import NewOrder
from exchange.scenarios.protocols import GROUPS
from exchange.scenarios.runs import load
from exchange.settings.ports import PROTOCOLS


def first_order(run):
    return run.steps[0].action.for_client(run.steps[0].target.symbol)


def test_every_field_of_a_clients_order_can_be_written():
    assert set(NewOrder.model_fields) == {"name", *(field.name for field in fields(Order))}


def test_every_protocol_can_be_run_on():
    assert set(GROUPS["any"]) == set(PROTOCOLS)
    assert set(GROUPS["fixed"]) == {"ouch42", "ouch50", "flite", "flite-fix"}
    assert set(GROUPS["managed"]) == {"rash", "fix", "qix"}


@pytest.mark.parametrize(
    "written",
    [
        "A buy 300 11.10 post_only ioc minimum_quantity=200",
        "BUY 300 minimum_quantity=200 Post-Only 11.1 IOC",
        "{side: buy, shares: 300, price: 11.10, order_type: post_only, time_in_force: ioc,"
        " minimum_quantity: 200}",
    ],
)
def test_the_forms_of_an_order(write, written):
    [run] = load(write(f"- enter: {written}"))
    wanted = Order("buy", 300, "ZVZZT", "11.10", "post_only", "ioc", minimum_quantity=200)
    assert first_order(run) == wanted


@pytest.mark.parametrize("symbol", ["ON", "NO", "YES", "TRUE", "NULL", "NAN"])
def test_words_that_yaml_would_convert_stay_text(write, symbol):
    steps = "- enter: {name: 0123, side: buy, shares: 0100, price: 199999.9999}"
    [run] = load(write(steps, "{no: ouch42}", f"settings: {{symbols: {symbol}}}"))
    assert run.steps[0].target == ("no", symbol, "0123")
    assert first_order(run) == Order("buy", 100, symbol, "199999.9999")


def test_the_mirror_swaps_sides_and_reflects_prices(write):
    steps = """
        - enter: A buy 100 11.02 primary_peg peg_offset=-0.05 discretion_price=11.04
          book: A buy 100 11.00 displayed=10.99
        - away: none x 11.06 ask_size=200
          nbbo: 10.99 x 11.06
          messages: A executed 100 11.025
    """
    rest = "mirror: 11\nsettings: {symbols: [{symbol: AB, previous_close: 10.50}]}"
    plain, mirrored = load(write(steps, rest=rest))
    assert (plain.mirrored, mirrored.mirrored) == (False, True)
    assert first_order(mirrored) == Order(
        "sell", 100, "AB", "10.98", peg="primary", peg_offset="0.05", discretion_price="10.96"
    )
    enter, away = mirrored.steps
    assert str(enter.step.book.root[0]) == "A sell 100 11.00 displayed=11.01"
    assert str(away.action) == "10.94 x none bid_size=200"
    assert str(away.step.nbbo) == "10.94 x 11.01"
    assert str(away.messages["trader"][0]) == "A executed 100 10.975"
    assert mirrored.settings.symbols[0].previous_close == 115_000


def test_ports_vary_in_step_under_each_rulebook(write):
    ports = "{a: [ouch42, rash], b: [rash, ouch42, rash], c: rash}"
    runs = load(write("- clock: 1s", ports, "settings: {rulebook: [2015, 2019]}"))
    assert [run.variant for run in runs] == [
        "2015 a=ouch42 b=rash c=rash",
        "2015 a=rash b=ouch42 c=rash",
        "2019 a=ouch42 b=rash c=rash",
        "2019 a=rash b=ouch42 c=rash",
    ]


def test_settings_are_passed_on(write):
    ports = "{a: {protocol: ouch42, after_lock: display, market_maker: true}}"
    rest = "settings: {seed: 7, change_limits: {other: 3}, clock: {start: 2020-01-02 11:00:00}}"
    settings = load(write("- clock: 1s", ports, rest))[0].settings
    assert (settings.seed, settings.change_limits.other) == (7, 3)
    assert (settings.clock.start.year, settings.clock.speed) == (2020, 0)
    assert (settings.ports[0].after_lock, settings.ports[0].market_maker) == ("display", True)


def test_an_alias_repeats_a_value(write):
    [run] = load(write("- away: &wide 10.00 x 12.00\n- away: *wide"))
    assert [str(step.action) for step in run.steps] == ["10.00 x 12.00"] * 2


def test_pasted_no_break_spaces_are_spaces(write):
    [run] = load(write("- enter: buy 100 11.02".replace(" ", "\N{NO-BREAK SPACE}")))
    assert first_order(run) == Order("buy", 100, "ZVZZT", "11.02")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(write, encoding):
    path = write("- enter: buy 100 11.02")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert first_order(load(path)[0]) == Order("buy", 100, "ZVZZT", "11.02")
