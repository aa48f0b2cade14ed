"""Shows the data folder's size and start-up time over many days of compose.yaml's settings.

No client connects. The background market trades for `--minutes` of each day, and a jump of the
clock covers the rest. Start-up is the time to load the folder and listen, without Python's imports.
"""

import argparse
import asyncio
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import yaml

from exchange.core.trading_day.schedule import MINUTE_NS
from exchange.server import Exchange
from exchange.settings import Settings
from exchange.settings.loading import load_settings

COMPOSE = Path(__file__).parents[2] / "compose.yaml"
DAY_MINUTES = 24 * 60


def compose_settings(folder: str, keep_all: bool) -> Settings:
    listed = yaml.safe_load(COMPOSE.read_text())["services"]["openbell"]["environment"]
    variables = dict(each.split("=") for each in listed if "=" in each)
    if keep_all:
        del variables["OPENBELL_CLOCK_DAILY_ROLL"], variables["OPENBELL_DATA_KEEP_MARKET_DAYS"]
    variables |= {
        "OPENBELL_DATA_FOLDER": folder,
        "OPENBELL_CLOCK_START": "2019-11-05 00:00:00",
        "OPENBELL_CLOCK_SPEED": "0",
    }
    settings = load_settings(None, variables)
    ports = tuple(port.model_copy(update={"port": 0}) for port in settings.ports)
    return settings.model_copy(update={"ports": ports})


def folder_size(folder: str) -> int:
    return sum(each.stat().st_size for each in Path(folder).iterdir())


async def main(flags: argparse.Namespace) -> None:
    with TemporaryDirectory() as folder:
        settings = compose_settings(folder, flags.keep_all)
        for day in range(flags.every, flags.days + 1, flags.every):
            async with Exchange(settings, control=False) as exchange:
                for _ in range(flags.every):
                    for _ in range(flags.minutes):
                        exchange.advance_clock(MINUTE_NS)
                    exchange.advance_clock((DAY_MINUTES - flags.minutes) * MINUTE_NS)
            size = folder_size(folder)
            began = perf_counter()
            async with Exchange(settings, control=False):
                start_up = perf_counter() - began
            print(f"day {day}: {size / 1e6:.2f} MB, start-up {start_up:.3f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=90)
    parser.add_argument("--every", type=int, default=15, help="days between measurements")
    parser.add_argument("--minutes", type=int, default=DAY_MINUTES, help="of trading in each day")
    parser.add_argument("--keep-all", action="store_true", help="with no roll and no retention")
    asyncio.run(main(parser.parse_args()))
