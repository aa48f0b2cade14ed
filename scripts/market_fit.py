"""Prints the background market's statistics beside those of LOBSTER's sample files.

Usage: python -m scripts.market_fit FOLDER

Each message file in the folder needs its order book file beside it. Ours is a "calm" symbol at
the file's first price, sampled for the first minutes of each half hour that the file covers.
"""

import asyncio
import csv
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median

from exchange.core.events import AnyEvent, Executed, Withdrawn
from exchange.core.terms import SECOND_NS
from exchange.server import Exchange
from exchange.settings import Settings
from protocols.prices import format_price

OPEN_S, HALF_HOUR_S, SAMPLE_S = 34_200, 1_800, 120
ROWS = (
    "Median spread, cents",
    "Mean shares at the best price",
    "Mean trade, shares",
    "Cancels at the best price for each trade",
    "Hidden share of volume",
    "Volume in the first hour, 11:30 to 14:30, and the last half hour",
)


@dataclass
class Tally:
    spreads: list[int] = field(default_factory=list)
    depths: list[int] = field(default_factory=list)
    trades: list[int] = field(default_factory=list)
    volume: Counter[int] = field(default_factory=Counter)  # by half hour
    cancels: int = 0
    hidden: int = 0

    def trade(self, half_hour: int, shares: int, hidden: bool) -> None:
        self.trades.append(shares)
        self.volume[half_hour] += shares
        self.hidden += shares * hidden

    def column(self) -> list[str]:
        total = sum(self.trades)
        parts = (sum(self.volume[i] for i in part) for part in ((0, 1), range(4, 10), (12,)))
        return [
            f"{median(self.spreads) / 100:.0f}",
            f"{mean(self.depths):,.0f}",
            f"{mean(self.trades):.0f}",
            f"{self.cancels / len(self.trades):.1f}",
            f"{self.hidden / total:.0%}",
            ", ".join(f"{part / total:.0%}" for part in parts) if len(self.volume) > 1 else "",
        ]


def recorded(path: Path) -> tuple[Tally, int]:
    """Return a recording's tally, with the book taken after each row, and its first bid."""
    tally, first, best = Tally(), 0, (0, 0)
    books = path.with_name(path.name.replace("message", "orderbook"))
    with path.open() as messages, books.open() as levels:
        for row, level in zip(csv.reader(messages), csv.reader(levels), strict=False):
            kind, shares, price = row[1], int(row[3]), int(row[4])
            if kind in "45":
                tally.trade(int(float(row[0]) - OPEN_S) // HALF_HOUR_S, shares, kind == "5")
            tally.cancels += kind in "23" and price in best
            ask, ask_size, bid, bid_size = map(int, level[:4])
            tally.spreads.append(ask - bid)
            tally.depths += ask_size, bid_size
            first, best = first or bid, (bid, ask)
    return tally, first


async def simulate(tally: Tally, close: int, half_hour: int, seconds: int) -> None:
    hour, minute = divmod((OPEN_S + half_hour * HALF_HOUR_S) // 60, 60)
    given = {
        "symbols": [{"symbol": "ZVZZT", "previous_close": format_price(close), "activity": "calm"}],
        "clock": {"start": f"2019-09-03 {hour:02}:{minute:02}", "speed": 0, "schedule": "nasdaq"},
        "ports": [],
    }
    async with Exchange(Settings.model_validate(given), control=False) as exchange:
        sides = exchange.sequencer.engine.books["ZVZZT"].sides
        best = [0, 0]

        def count(events: list[AnyEvent]) -> None:
            for event in events:
                if isinstance(event, Withdrawn):
                    tally.cancels += event.order.limit in best
                elif isinstance(event, Executed) and event.reference:  # the resting side
                    tally.trade(half_hour, event.shares, not event.displayed)
            best[:] = (side.best_displayed() for side in sides.values())

        exchange.sequencer.after_command(count)
        for _ in range(seconds):
            exchange.advance_clock(SECOND_NS)
            tally.spreads.append(abs(best[1] - best[0]))
            for side in sides.values():
                levels = side.levels_through(side.best_displayed())
                tally.depths.append(sum(level.displayed_shares for level in levels))


async def main(paths: list[Path]) -> None:
    columns = [["", "---", *ROWS]]
    for path in paths:
        (theirs, close), ours = recorded(path), Tally()
        for half_hour in theirs.volume:
            await simulate(ours, close, half_hour, SAMPLE_S * (1 if len(theirs.volume) > 1 else 10))
        columns.append([path.name.split("_")[0], "---", *theirs.column()])
        columns.append([f"Ours at ${close / 10_000:.0f}", "---", *ours.column()])
    for row in zip(*columns, strict=True):
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    found = sorted(Path(sys.argv[1]).glob("*_message_*.csv")) if sys.argv[1:] else []
    if not found:
        sys.exit("name a folder that holds LOBSTER message and order book files")
    asyncio.run(main(found))
