"""A replay's progress bar, on standard error if that is a terminal."""

import sys
from time import monotonic
from typing import Final

from exchange import eastern
from exchange.market.replay.recordings import Recordings

_EVERY_S: Final = 0.2
_DELAY_S: Final = 1  # so that the list of ports is printed first


class Progress:
    def __init__(self, recordings: Recordings) -> None:
        self._recordings = recordings
        self._shown = 0.0
        self._bar = None
        if sys.stderr is not None and sys.stderr.isatty():
            from tqdm import tqdm

            total = recordings.progress()[1]
            self._bar = tqdm(total=total, unit="B", unit_scale=True, delay=_DELAY_S, miniters=0)

    def show(self, time: int) -> None:
        if self._bar is not None and monotonic() - self._shown >= _EVERY_S:
            self._shown = monotonic()
            self._bar.set_description(f"replay {eastern.to_datetime(time):%H:%M:%S}", refresh=False)
            self._bar.update(self._recordings.progress()[0] - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.update(self._recordings.progress()[0] - self._bar.n)
            self._bar.close()
            self._bar = None
