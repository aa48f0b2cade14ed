from random import Random

import pytest

from exchange.core.quotes import AwayQuote
from tests.support.fix import dial_fixture, flite_cancel, flite_order, replace  # noqa: F401

FILL_TAGS = (37, 11, 17, 54, 150, 32, 31, 9882, 151, 14, 6)


def random_request(random, token, live):
    terms = f"38={random.randint(1, 5)}00|44=11.0{random.randint(0, 4)}"
    if not live or random.random() < 0.5:
        kind = f"9140={random.choice('YYNPM')}|59={random.choice('0013')}"
        firm = random.choice(["ABCD", "WXYZ"])
        return flite_order(token, f"{terms}|{kind}|54={random.choice('1125')}|109={firm}")
    old = random.choice(list(live.values()))
    same = f"54={old[54]}|38={old[38]}|44="
    changes = [terms, f"38={random.randint(1, 5)}00", f"54={random.choice('25')}", "18=B"]
    replaces = [replace(token, old[11], f"{same}|{each}") for each in changes]
    return random.choice([flite_cancel(old[11]), *replaces])


@pytest.mark.parametrize("seed", range(3))
async def test_the_reports_agree_with_the_book_and_the_drop_copy(start_exchange, dial, seed):
    ports = [
        {"protocol": "flite-fix", "after_lock": "display", "self_match": "decrement"},
        {"protocol": "drop-copy", "firm": "ABCD", "firms": ["WXYZ"]},
    ]
    exchange, random = await start_exchange(ports), Random(seed)
    wire, copy = await dial(exchange.ports["flite-fix"]), await dial(exchange.ports["drop-copy"])
    await wire.log_on()
    await copy.log_on()
    live, fills = {}, []
    for step in range(300):
        if step % 20 == 0:
            bid = 109_800 + 100 * random.randint(0, 4)
            exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid, bid + 300))
        for report in await wire.replies(random_request(random, f"T{step}", live)):
            assert report[35] != "3"
            if report[35] == "8" and report[150] != "8":
                live[int(report[37])] = report
                assert int(report[151]) in (0, int(report[38]) - int(report[14]))
                fills += [report] if 9882 in report else []
        live = {number: each for number, each in live.items() if each[151] != "0"}
        book = {number: each.leaves for number, each in exchange.sequencer.engine.orders.items()}
        assert {number: int(each[151]) for number, each in live.items()} == book
    copies = await copy.replies()
    assert len(fills) > 20
    assert [[*map(m.get, FILL_TAGS)] for m in copies] == [[*map(m.get, FILL_TAGS)] for m in fills]
