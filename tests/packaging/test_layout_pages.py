"""docs/layouts/ is current, and enough to write a client from."""

import asyncio
import re

from scripts.layout_pages import FOLDER, pages


def test_the_pages_are_current():
    written = {path.name: path.read_text() for path in FOLDER.iterdir()}
    assert written == pages(), "run `python -m scripts.layout_pages`"


def fields_of(message):
    section = (FOLDER / "ouch42.md").read_text().split(f"` {message}, ")[1].split("###")[0]
    rows = re.findall(r"(?m)^\| (\d+) \| (\d+) \| `(\w+)`", section)
    return {name: slice(int(at), int(at) + int(size)) for at, size, name in rows}


async def test_an_order_built_from_the_page_is_accepted(start_exchange):
    exchange = await start_exchange([{"protocol": "ouch42"}])
    values = {"type": "O", "order_token": "A", "side": "B", "shares": 100, "stock": "ZVZZT"}
    values |= {"price": 110100, "time_in_force": 99998, "display": "Y", "capacity": "A"}
    values |= {"intermarket_sweep": "N", "minimum_quantity": 0, "cross_type": "N"}
    order = b"U"
    for name, span in fields_of("Enter Order").items():
        value, size = values.get(name, ""), span.stop - span.start
        order += value.to_bytes(size) if isinstance(value, int) else value.encode().ljust(size)
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.ports["ouch42"])
    for packet in (b"LBOT".ljust(27) + b"1".rjust(20), order):
        writer.write(len(packet).to_bytes(2) + packet)
    async with asyncio.timeout(5):
        while (reply := await reader.readexactly(int.from_bytes(await reader.readexactly(2))))[
            :2
        ] != b"SA":
            pass
    writer.close()
    assert int.from_bytes(reply[1:][fields_of("Accepted")["price"]]) == 110100
