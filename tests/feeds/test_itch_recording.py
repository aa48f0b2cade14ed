"""The feed as files."""

import pytest

from exchange.inputs.text import InputError
from tests.support.soup import packet


async def test_each_session_has_a_file_that_is_whole_after_each_batch(start_market, tmp_path):
    folder = tmp_path / "new" / "folder"
    market = await start_market("19:00:00", ports=[], itch={"record_folder": str(folder)})
    market.buy("a", 100, "11.00")
    first = b"".join(map(packet, market.news()))
    assert (folder / "20190903.itch").read_bytes() == first
    market.clock("21:00:00")
    assert [each.read_bytes() for each in folder.iterdir()] == [
        first + b"".join(map(packet, market.news()))
    ]
    market.clock("04:00:00")
    assert (folder / "20190904.itch").read_bytes() == b"".join(map(packet, market.news()))


async def test_no_file_is_overwritten(start_market, tmp_path):
    (tmp_path / "20190903.itch").write_text("mine")
    market = await start_market(itch={"record_folder": str(tmp_path)})
    market.exchange.reset()
    sizes = {each.name: each.stat().st_size for each in tmp_path.iterdir()}
    assert sizes == {"20190903.itch": 4, "20190903-2.itch": 132, "20190903-3.itch": 132}


async def test_a_folder_that_cannot_be_written_stops_the_start(start_exchange, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="record_folder: cannot write to"):
        await start_exchange(itch={"record_folder": str(tmp_path / "file")})


async def test_a_later_failure_stops_that_sessions_file_and_nothing_else(start_market, tmp_path):
    folder = tmp_path / "gone"
    market = await start_market("03:00:00", itch={"record_folder": str(folder)})
    folder.rmdir()
    market.clock("05:00:00")
    folder.mkdir()
    market.buy("a", 100, "11.00")
    assert market.news()[-1][:1] == b"A"
    market.clock("04:00:00")
    assert [each.name for each in folder.iterdir()] == ["20190904.itch"]
