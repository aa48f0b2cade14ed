import gc
import random
import tempfile

import pytest

from exchange import limits
from exchange.core.events import Broken
from exchange.core.terms import SECOND_NS
from exchange.spill import file as spill_module
from exchange.spill.file import Spill
from exchange.spill.used_tokens import DELETED, SWEEP_EVERY, OrderTokens
from protocols.spool import BLOCK
from tests.support import fix, soup
from tests.support.pipes import Pipe, bids, ouch, pour, turns

PORTS = [{"protocol": name} for name in ("ouch42", "fix", "itch", "drop-copy")]


def trades(first, end):
    pairs = ((soup.enter(f"B{n}"), soup.enter(f"S{n}", "S")) for n in range(first, end))
    return ouch(*(message for pair in pairs for message in pair))


def test_a_spool_reads_as_a_list_does_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rng, spool, model = random.Random(1), Spill(10**8).spool(), []
    for _ in range(200):
        items = [rng.randbytes(rng.randrange(9)) for _ in range(rng.randrange(1, 90))]
        spool.extend(items)
        model += items
        start, stop, at = (rng.randrange(-len(model), len(model)) for _ in range(3))
        assert (spool[start:stop], spool[at]) == (model[start:stop], model[at])
        assert spool.read(len(model) + 1, len(model)) == []
    assert list(spool) == model
    assert len(spool.tail) < BLOCK + 90
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("rising", [True, False])
def test_a_token_table_answers_as_a_dict_does(rising):
    rng, live, model, spill = random.Random(2), set(), {}, Spill(10**8)
    tokens, anothers = OrderTokens(spill, live), OrderTokens(spill, live)
    for number in range(1, 5000):
        token = b"%06d" % number if rising else rng.randbytes(rng.randrange(4, 9))
        assert token not in tokens
        if number % 100 == 0:
            live.add(number)
        tokens[token] = model[token] = rng.choice([0, -number, number, number])
    assert {token: tokens[token] for token in model} == model
    assert not any(token in anothers for token in model)
    assert {token for token, it in model.items() if it in live} <= set(tokens)
    assert len(list(tokens)) <= SWEEP_EVERY + len(live)
    del tokens[first := next(iter(model))]
    assert tokens.get(first) is None
    tokens.clear()
    assert not any(token in tokens for token in model)


@pytest.mark.parametrize("deletes_from", [3000, 9000])
def test_a_token_keeps_its_latest_number_in_a_block_or_out_of_one(deletes_from):
    rng, live, model, deleted = random.Random(3), set(), {}, set()
    tokens = OrderTokens(Spill(10**8), live)
    for number in range(1, 6000):
        draw, token = rng.random(), b"%06d" % rng.randrange(number)
        if draw < 0.75:
            token = b"%06d" % number
        if token in deleted:
            assert token not in tokens
        elif draw > 0.95 and number > deletes_from and token in model:
            del tokens[token], model[token]
            deleted.add(token)
        else:
            assert tokens.get(token) == model.get(token)
            live.add(number)
            tokens[token] = model[token] = number
        live.discard(number - rng.randrange(1500))
        live.discard(number - 1500)
    assert {token: tokens[token] for token in model} == model
    assert not any(token in tokens for token in deleted)
    assert {token for token, it in model.items() if it in live} <= set(tokens)
    assert len(list(tokens)) < len(model) / 2


async def test_memory_holds_no_more_after_three_times_the_messages(start_exchange):
    exchange = await start_exchange(PORTS, limits={"history_events": 800})
    trader, on_fix = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "fix").log_on()
    Pipe(exchange, "drop-copy").log_on("USER01").abort()
    counts = []
    for first in range(0, 3000, 1000):
        await pour(trader, trades(first, first + 1000))
        orders = (fix.order(f"T{n}", f"54={n % 2 + 1}") for n in range(first, first + 1000))
        await pour(on_fix, on_fix.fix(*orders))
        await turns()
        gc.collect()
        counts.append(len(gc.get_objects()))
    assert counts[2] - counts[0] < 3000  # of 6,000 more orders
    copies = exchange._gateways["drop-copy"]
    [absent], [ours] = copies._states.values(), exchange._gateways["fix"]._states.values()
    spools = trader.connection._messages, exchange.feed.stream.messages, copies.today
    for spool in (*spools, ours.journal.sent, absent.journal.parked):
        assert len(spool) > 2900
        assert len(spool.tail) < 2 * BLOCK
    assert len(absent.journal.outbox) <= BLOCK
    assert len(copies.copier.totals) < 2000


async def test_a_spilled_token_stays_used_past_midnight_and_the_stream_goes_on(start_exchange):
    exchange = await start_exchange(PORTS)
    trader = Pipe(exchange, "ouch42").log_in()
    await pour(trader, trades(0, 1000))
    before = trader.messages()
    exchange.advance_clock(15 * 3600 * SECOND_NS)
    trader.send(trades(0, 3) + bids(0, 1))
    [accept] = trader.messages()[len(before) :]
    assert (accept[:1], int.from_bytes(accept[1:9])) == (b"A", 3600 * SECOND_NS)
    assert not list(exchange.warnings)
    trader.abort()
    await turns()
    again = Pipe(exchange, "ouch42").log_in()
    await turns()
    assert again.packets() == trader.packets()


async def test_a_spilled_clordid_is_answered_as_one_in_memory_is(start_exchange):
    pipe = Pipe(await start_exchange(PORTS), "fix").log_on()
    pipe.send(pipe.fix(fix.order("A", "109=ABCD"), fix.order("B", "54=2"), fix.cancel("X", "A")))
    early = pipe.reports()[-1]
    await pour(pipe, pipe.fix(*(fix.order(f"T{n}", f"54={n % 2 + 1}") for n in range(600))))
    assert b"A" not in list(pipe.connection._application.state.tokens)
    pipe.taken.clear()
    pipe.send(pipe.fix(fix.order("A"), fix.cancel("X", "A"), fix.cancel("Y", "A")))
    fix.check([early, *pipe.reports()], *["35=9|37=1|39=2|41=A|102=0|109=ABCD"] * 2)


async def test_an_order_that_is_replaced_for_ever_keeps_few_clordids_in_memory(start_exchange):
    pipe = Pipe(await start_exchange(PORTS), "fix").log_on()
    replaces = (fix.replace(f"T{n + 1}", f"T{n}", f"38={200 + n}") for n in range(1100))
    await pour(pipe, pipe.fix(fix.order("T0"), *replaces))
    assert len(list(pipe.connection._application.state.tokens)) <= SWEEP_EVERY + 2
    pipe.taken.clear()
    cancels = fix.cancel("X", "T5"), fix.cancel("Y", "T1100"), fix.cancel("Z", "T5")
    pipe.send(pipe.fix(fix.order("T5"), *cancels))
    fix.check(pipe.reports(), "35=9|37=1|39=0|102=1", "35=8|150=4", "35=9|37=1|39=4|102=0")


async def test_reports_that_waited_on_disk_outlive_a_reset_of_the_numbers(start_exchange):
    exchange = await start_exchange(PORTS)
    Pipe(exchange, "drop-copy").log_on("USER01").abort()
    await pour(Pipe(exchange, "ouch42").log_in(), trades(0, 400))
    Pipe(exchange, "drop-copy").log_on("USER01", number=2).abort()  # which numbers them
    await turns()
    reader = Pipe(exchange, "drop-copy").log_on("USER01", "141=Y")
    await turns()
    tokens = [f"{side}{number}" for number in range(400) for side in "BS"]
    fix.check(reader.reports()[1:], *(f"34={n}|11={it}|43=" for n, it in enumerate(tokens, 2)))


async def test_a_live_orders_events_come_back_from_disk_as_they_were(start_exchange):
    exchange = await start_exchange(PORTS, limits={"history_events": 100})
    trader, history = Pipe(exchange, "ouch42").log_in(), exchange.history
    trader.send(
        ouch(soup.enter("OLD", "B", 300, 109_000), soup.replace("OLD", "NEW", 400, 109_100))
    )
    exchange.fill(1, 100)
    exchange.break_trade(1)
    trader.send(ouch(soup.cancel("NEW", 200)))
    before = history.find(1)
    assert Broken in map(type, before.events)
    assert not history.forgotten
    await pour(trader, trades(0, 100))
    after = history.find(2)
    assert after.events[0] is not before.events[0]
    assert after == before
    assert [it.order.id for it in history.search("user01", b"OLD")] == [1]
    assert list(history.search())[-1] == before
    assert history.forgotten

    trader.send(ouch(soup.cancel("NEW")))
    assert history.find(1).events[:-1] == before.events
    await pour(trader, trades(100, 200))
    assert history.find(1) is history.find(2) is None
    assert exchange.services.spill.read("SELECT * FROM entries WHERE key < 1e18", ()) == []


async def test_with_no_room_nothing_is_lost_and_orders_wait_for_room(start_exchange, monkeypatch):
    monkeypatch.setattr(spill_module, "_RETRY_S", 0)
    monkeypatch.setattr(limits, "GRACE_BYTES", 20_000)
    exchange = await start_exchange(PORTS, limits={"spill_bytes": 2_000_000})
    spill, trader = exchange.services.spill, Pipe(exchange, "ouch42").log_in()
    await pour(trader, trades(0, 300))
    hog = spill.spool()
    hog.extend([bytes(100)] * 30_000)
    hog.spill()
    assert "full" in spill.trouble
    assert list(hog) == [bytes(100)] * 30_000
    trader.send(trades(0, 1) + bids(0, 1))
    assert trader.messages()[1201:] == [soup.rejected("T0", "O")]
    assert await pour(trader, bids(1, 2000))
    assert trader.lost

    hog.release()
    again = Pipe(exchange, "ouch42").log_in()
    again.send(bids(5000, 5001))
    await turns()
    assert again.messages()[:-1] == trader.messages()
    assert again.messages()[-1][:1] == b"A"


def test_a_change_keeps_its_value_so_that_saving_reads_no_spilled_token():
    tokens = OrderTokens(Spill(10**9), live_ids=())
    tokens.changed = {}
    numbers = {b"%06d" % number: number for number in range(1, 2000)}
    tokens.update(numbers.items())
    del tokens[b"001999"]
    assert b"000001" not in list(tokens)
    assert tokens.changed == numbers | {b"001999": DELETED}
