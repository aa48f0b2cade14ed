from tests.support import soup
from tests.support.pipes import Pipe, bids, pour, turns

PORTS = [{"protocol": "ouch42"}, {"protocol": "itch"}]


def rows(spill):
    """Counts the rows that are still wanted."""
    found = spill.read(
        "SELECT 'blocks', owner FROM blocks UNION ALL SELECT 'entries', owner FROM entries", ()
    )
    return sum(row not in spill.gone for row in found)


async def test_a_full_spill_file_recovers_with_a_reset(start_exchange):
    exchange = await start_exchange(PORTS, limits={"spill_bytes": 2_000_000})
    spill, behind = exchange.services.spill, Pipe(exchange, "itch").log_in()
    behind.room = 0
    await pour(Pipe(exchange, "ouch42").log_in(), bids(0, 3500))
    hog = spill.spool()
    hog.extend([bytes(100)] * 30_000)
    hog.spill()
    assert spill.trouble
    exchange.reset()
    assert (spill.trouble, rows(spill)) == ("", 0)
    trader = Pipe(exchange, "ouch42").log_in()
    trader.send(bids(0, 1))
    assert trader.messages()[-1][:1] == b"A"
    assert not exchange.services.internal_errors.count


async def test_a_days_rows_are_released_once_the_last_reader_has_had_them(start_exchange):
    exchange = await start_exchange(PORTS, clock={"schedule": "nasdaq"})
    spill, trader = exchange.services.spill, Pipe(exchange, "ouch42").log_in()
    trader.room = 0
    await pour(trader, bids(0, 2500))
    soup.go_to(exchange, "20:01")
    assert rows(spill)
    trader.read()
    await turns()
    assert len(trader.messages()) == 5002
    assert not rows(spill)
