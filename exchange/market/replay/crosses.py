"""Has on-open and on-close orders wait for the recorded crosses, under either schedule."""

from collections.abc import Collection
from typing import Final

from exchange.core.recorded import AwaitCross, GiveUpCross
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import MINUTE_NS, TradingDay
from exchange.sequencer import Sequencer
from exchange.timekeeping.calendar import calendar_for

# Nasdaq crosses its symbols one by one, in the first seconds after the open or the close.
_PATIENCE_NS: Final = MINUTE_NS


class RecordedCrosses:
    """Announces each day's crosses to the books, and gives up on those that do not come.

    It keeps no state over a restart. A cross that is announced again is past its cut-off.
    """

    def __init__(self, sequencer: Sequencer, symbols: Collection[str]) -> None:
        self._sequencer, self._symbols = sequencer, sorted(symbols)
        self._calendar = calendar_for("nasdaq")
        self._coming: list[tuple[int, Cross]] = []
        self._day: TradingDay | None = None
        if symbols:
            self._announce()

    def next_due(self, is_playing: bool) -> int | None:
        if self._coming:
            return self._coming[0][0] + (_PATIENCE_NS if is_playing else -1)
        return self._day.end if self._day and is_playing else None

    def step(self) -> None:
        if not self._coming:
            self._announce()
            return
        _, cross = self._coming.pop(0)
        for symbol in self._symbols:
            self._sequencer.submit(GiveUpCross(self._sequencer.now, symbol, cross))

    def _announce(self) -> None:
        now = self._sequencer.now
        day = self._day = self._calendar.trading_day(now)
        assert day is not None, "Nasdaq's calendar has trading days"
        for at, cross in (day.open, Cross.OPENING), (day.close, Cross.CLOSING):
            if now < at + _PATIENCE_NS:
                self._coming.append((at, cross))
                for symbol in self._symbols:
                    self._sequencer.submit(AwaitCross(now, symbol, cross, day))
