"""Gives the market's trading days and hours. The core knows only the resulting instants."""

from datetime import date, datetime, time, timedelta
from typing import Final

from exchange.core.trading_day.schedule import Calendar, TradingDay
from exchange.timekeeping import eastern

_DAY: Final = timedelta(days=1)
_SATURDAY: Final = 5
# The start of System Hours, the open, the close and the end of System Hours: 4701(g).
_FULL_DAY: Final = (time(4), time(9, 30), time(16), time(20))
_EARLY_CLOSE: Final = (time(4), time(9, 30), time(13), time(17))


def _instant(day: date, hour: time) -> int:
    return eastern.from_datetime(datetime.combine(day, hour))


class AlwaysOpen:
    def trading_day(self, time: int) -> TradingDay | None:
        return None

    def next_midnight(self, time: int) -> int:
        return _instant(eastern.to_datetime(time).date() + _DAY, datetime.min.time())


class NasdaqCalendar(AlwaysOpen):
    """Nasdaq's trading days, whose holidays and early closes are the same as NYSE's."""

    def __init__(self) -> None:
        # Imported late: it takes longer to import than an exchange takes to start.
        from holidays import financial_holidays

        self._holidays = financial_holidays("NYSE")
        self._early_closes = financial_holidays("NYSE", categories="half_day")

    def trading_day(self, time: int) -> TradingDay:
        day = eastern.to_datetime(time).date()
        while not self._trades(day) or self._hours(day).end <= time:
            day += _DAY
        return self._hours(day)

    def _trades(self, day: date) -> bool:
        return day.weekday() < _SATURDAY and day not in self._holidays

    def _hours(self, day: date) -> TradingDay:
        hours = _EARLY_CLOSE if day in self._early_closes else _FULL_DAY
        return TradingDay(*(_instant(day, hour) for hour in hours))


def calendar_for(schedule: str) -> Calendar:
    return NasdaqCalendar() if schedule == "nasdaq" else AlwaysOpen()
