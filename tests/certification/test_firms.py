"""A firm's own settings, a session that cannot be wiped, a person at a screen, and a bot."""

import asyncio
import shlex
import sys
from contextlib import suppress
from datetime import date
from itertools import count

import httpx
import pytest

from exchange.certification.settings import Symbols, full_day, strict_settings
from exchange.certification.watch import SITUATIONS
from exchange.clients import ClientError, Order, Ouch50Client, OuchClient
from exchange.inputs.text import InputError
from exchange.settings import Settings
from scripts.reference_client import Trader
from tests.support import buggy_clients as bugs
from tests.support.certification import certify, certify_directly, failures, verdicts

FIRM = Settings.model_validate(
    {
        "clock": {"start": "2019-10-01 12:00:00"},
        "symbols": [{"symbol": "AAA", "previous_close": "90"}, {"symbol": "BBBB"}],
        "ports": [{"name": "ours", "protocol": "fix", "port": 0, "username": "DESK"}],
    }
)


def test_a_firm_gives_its_symbols_login_and_date():
    settings = strict_settings("fix", 0, firm=FIRM)
    assert Symbols.of(settings) == ("AAA", "BBBB", "BBBB", "")
    assert settings.ports[0].username == "DESK"
    assert f"{settings.clock.start:%F %H}" == "2019-10-01 09"
    with pytest.raises(InputError, match='no port has protocol "rash"'):
        strict_settings("rash", 0, firm=FIRM)


@pytest.mark.parametrize(
    ("asked", "taken"), [("2019-10-05", "2019-10-07"), ("2019-11-28", "2019-12-02")]
)
def test_a_run_passes_over_weekends_holidays_and_early_closes(asked, taken):
    assert str(full_day(date.fromisoformat(asked))) == taken


async def test_the_day_after_a_friday_is_monday(monkeypatch):
    monkeypatch.setattr("exchange.certification.settings._DATE", "2019-09-06")
    outcome, given = await certify_directly("ouch42", {702}, Trader)
    assert verdicts(outcome) == {702: "passed"}
    assert given[-1]["exchange_time"] == "2019-09-09T09:00:00-04:00"


@pytest.mark.parametrize("protocol", ["ouch42", "fix"])
async def test_a_run_carries_on_after_a_failure_with_no_reset(protocol):
    chosen = {413, 416, 701, 704}
    outcome, given = await certify_directly(protocol, chosen, bugs.IgnoresBreaks, resets=False)
    assert list(failures(outcome)) == [413], failures(outcome)
    assert "reset" not in {told["action"] for told in given}


@pytest.mark.parametrize(
    ("protocol", "bug", "fails", "passes"),
    [
        pytest.param("ouch42", bugs.HearsOnlyItsOwnCancels, 452, 454, id="a large position"),
        pytest.param("fix", bugs.TakesPendingAsCanceled, 704, 709, id="locked in for the close"),
        pytest.param("fix", bugs.TakesPendingAsCanceled, 708, 709, id="locked in for the open"),
    ],
)
async def test_a_run_carries_on_whatever_a_failure_leaves(protocol, bug, fails, passes):
    chosen = {fails, passes}
    outcome, _ = await certify_directly(protocol, chosen, bug, step_timeout_s=2, resets=False)
    assert verdicts(outcome) == {fails: "failed", passes: "passed"}, failures(outcome)


async def test_a_client_that_does_not_pause_between_logins_fails():
    class Hammers(Trader):
        async def connect(self, login):
            while True:
                with suppress(ClientError):
                    return await super().connect(login)

    outcome, _ = await certify_directly("ouch42", {211}, Hammers)
    assert "a pause of 20 ms" in failures(outcome)[211]


async def test_a_person_skips_and_retries_on_the_page():
    async def person(port, url):
        async with httpx.AsyncClient(base_url=url, trust_env=False) as api:
            assert "Skip this case" in (await api.get("/")).text
            assert (await api.post("/skip?case=301")).status_code == 409
            assert (await api.post("/retry?case=101")).status_code == 204
            await api.get("/instruction?after=1")
            assert (await api.get("/progress")).json()["instruction"].startswith("Log in")
            async with await OuchClient.connect("127.0.0.1", port, "DESK"):
                await api.get("/instruction?after=2")
                assert (await api.get("/progress")).json()["case"] == 301
                await api.post("/skip?case=301")
                await api.get("/instruction?after=3")

    outcome = await certify("ouch42", {101, 301}, person)
    assert verdicts(outcome) == {101: "passed"}
    assert outcome.results[0].remark == "This was attempt 2."


def bot(token_of=str, symbol="ZVZZT", reconnects=False):
    """It bids again and again."""

    async def trade(port, _):
        numbers = count(1)
        while True:
            with suppress(ClientError):
                client = await OuchClient.connect("127.0.0.1", port, "BOT")
                async with client:
                    for number in numbers:
                        order = Order("buy", 99 + number, symbol, "10.60")
                        await client.enter(token_of(number), order)
                        await asyncio.sleep(0.05)
            if not reconnects:
                return
            await asyncio.sleep(0.05)

    return trade


async def trades_once(port, _):
    """It comes back after every cut, and only sends its first requests again."""
    while True:
        with suppress(ClientError):
            async with await OuchClient.connect("127.0.0.1", port, "BOT") as client:
                await client.enter("A", Order("buy", 900, "ZVZZT", "10.60"))
                await client.cancel("A", 800)
                while True:
                    await client.receive()
        await asyncio.sleep(0.05)


async def restarts_its_numbers(port, _):
    """It sends one order again and again, under UserRefNum 1 and a new ClOrdID."""
    async with await Ouch50Client.connect("127.0.0.1", port, "BOT") as client:
        for token in "AB":
            client._numbering.next_number = 1
            await client.enter(token, Order("buy", 100, "ZVZZT", "10.60"))
        await asyncio.Future()


async def test_a_watch_says_what_was_handled_unproven_never_met_and_wrong():
    def watch(client, protocol="ouch42"):
        numbers = {each.number for each in SITUATIONS}
        return certify(protocol, numbers, client, watch=True, timeout_s=6)

    sound, stays_away, reuses, rejected, restarts, once = await asyncio.gather(
        watch(bot(reconnects=True)),
        watch(bot()),
        watch(bot(lambda _: "A")),
        watch(bot(symbol="NONE", reconnects=True)),
        watch(restarts_its_numbers, "ouch50"),
        watch(trades_once),
    )
    assert [verdicts(once)[each] for each in (808, 809, 810)] == ["unproven"] * 3
    assert failures(sound) == {}
    assert sound.passed
    assert {verdicts(sound)[each] for each in (801, 802, 808, 810)} == {"handled"}
    assert "passed" not in verdicts(sound).values()
    assert (verdicts(stays_away)[808], verdicts(stays_away)[809]) == ("unproven", "not_met")
    assert failures(stays_away) == {810: "expected the client to reconnect by itself; got no login"}
    assert failures(rejected) == {810: "expected an order that is accepted; got none accepted"}
    for outcome in (reuses, restarts):
        assert "a new token" in " ".join(failures(outcome).values())


READS_THE_FEED = """
import asyncio, os
from exchange.clients import ItchClient

async def main():
    feed = await ItchClient.connect("127.0.0.1", int(os.environ["OPENBELL_CERTIFY_ITCH_PORT"]))
    while (await feed.receive()).type not in "AF":
        pass
    print("saw an order")

asyncio.run(main())
"""


async def test_a_watched_bot_sees_the_market_on_itch_which_is_not_its_order_entry():
    command = shlex.join([sys.executable, "-c", READS_THE_FEED])
    outcome = await certify(
        "ouch42", {each.number for each in SITUATIONS}, command=command, watch=True
    )
    assert "saw an order" in outcome.output
    assert "the client exited with status 0" in failures(outcome)[801]
    assert [*verdicts(outcome).values()] == ["failed", *["not_met"] * (len(SITUATIONS) - 1)]
