"""A replay's progress bar, on standard error if that is a terminal."""

import sys
from time import monotonic
from typing import Final

from exchange.market.replay.recordings import Recordings
from exchange.timekeeping import eastern

_EVERY_S: Final = 0.2
_DELAY_S: Final = 1  # so that the list of ports is printed first


class Progress:
    """Shows progress in bytes, or in records for small files, where one read takes in too much."""

    def __init__(self, recordings: Recordings) -> None:
        self._recordings = recordings
        self._shown = 0.0
        self._time = self._played = 0
        self._bar = None
        if sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            total = recordings.count or recordings.progress()[1]
            unit = " records" if recordings.count else "B"
            self._bar = tqdm(total=total, unit=unit, unit_scale=True, delay=_DELAY_S, miniters=0)

    def show(self, time: int, played: int) -> None:
        self._time, self._played = time, played
        if self._bar is not None and monotonic() - self._shown >= _EVERY_S:
            self._shown = monotonic()
            self._draw()

    def close(self) -> None:
        if self._bar is not None:
            self._draw()
            self._bar.close()
            self._bar = None

    def _draw(self) -> None:
        assert self._bar is not None, "there is a terminal"
        done = self._played if self._recordings.count else self._recordings.progress()[0]
        self._bar.set_description(f"{eastern.to_datetime(self._time):%H:%M:%S}", refresh=False)
        self._bar.update(done - self._bar.n)
