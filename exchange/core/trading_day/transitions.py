"""Moves the exchange through the trading day.

Each step sets the timer for the next, so a jump of the clock misses none.
"""

from collections.abc import Callable

from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
from exchange.core.crosses import execution, reference_prices
from exchange.core.events.market import NightEnded, PhaseChanged, TradingState
from exchange.core.lifecycle import last_sale, settling, watching
from exchange.core.order_types import midpoint_peg_post_only
from exchange.core.regulation import (
    circuit_breakers,
    collars,
    corporate_actions,
    halts,
    ipo,
    price_bands,
    short_sale,
)
from exchange.core.rulebook import Edition
from exchange.core.state import ExchangeState
from exchange.core.status import Halt
from exchange.core.terms import Cross
from exchange.core.trading_day import ending, expiry, indicators
from exchange.core.trading_day.schedule import Calendar, Phase, TradingDay


class Day:
    """Runs the scheduled steps of each trading day for all symbols."""

    def __init__(
        self,
        state: ExchangeState,
        books: dict[str, Book],
        calendar: Calendar | None,
        edition: Edition,
    ) -> None:
        self._state = state
        self._books = books.values()
        self._calendar = calendar
        self._edition = edition
        self._night = next((book.rulebook.night for book in self._books), None)

    def begin(self) -> None:
        """Enter the phase of the starting time, without running that day's earlier steps."""
        state = self._state
        if self._calendar is not None:
            state.day = self._calendar.trading_day(state.time)
        if state.day is not None:
            state.phase = state.day.phase(state.time)
            night = self._night
            if night is not None and night.start(state.day) <= state.time < night.end(state.day):
                state.phase = Phase.NIGHT
            state.wide_bands = not state.day.narrow_from <= state.time < state.day.narrow_until
        for book in self._books:
            self.admit(book)
        self._set_alarm()

    def admit(self, book: Book) -> None:
        """Bring a new book into the present phase."""
        self._sync_phase(book)
        price_bands.restart(book, book.previous_close)

    def step(self) -> None:
        """Run the step that is due now, and set the timer for the next."""
        day, now = self._state.day, self._state.time
        if day is None:
            self._new_date()
        elif action := self._steps(day).get(now):
            action()
        else:
            for book in self._books:
                indicators.publish(book, day)
        self._set_alarm()

    def _steps(self, day: TradingDay) -> dict[int, Callable[[], None]]:
        steps: dict[int, Callable[[], None]] = {
            day.start: self._start,
            day.open: self._open,
            day.narrow_from: self._change_width,
            day.narrow_until: self._change_width,
            day.close: self._close,
            day.end: self._end,
        }
        if (night := self._night) is not None:
            steps[night.start(day)] = self._start_night
            steps[night.end(day)] = self._end_night
            steps[night.reopening(day) - corporate_actions.QUOTING_NS] = self._begin_quoting
            steps[night.last_sale_cut_off(day)] = self._keep_evening_sales
        return steps

    def _set_alarm(self) -> None:
        day, now = self._state.day, self._state.time
        if self._calendar is None:
            return
        if day is None:
            due = self._calendar.next_midnight(now)
        else:
            times = [*self._steps(day), *indicators.times(now, day, self._edition, self._books)]
            due = min(time for time in times if time > now)
        self._state.schedule(Alarm(due, AlarmKind.DAY))

    def _start_night(self) -> None:
        for book in self._books:
            corporate_actions.halt_for_night(book)
        self._state.events.append(PhaseChanged(self._state.time, Phase.NIGHT))
        self._new_date(Phase.NIGHT)

    def _end_night(self) -> None:
        state, orders = self._state, self._state.orders_by_symbol()
        state.phase = Phase.CLOSED
        for book in self._books:
            self._sync_phase(book)
            expiry.end_night(book, orders[book.symbol])
        state.events.append(NightEnded(state.time))

    def _begin_quoting(self) -> None:
        for book in self._books:
            corporate_actions.begin_quoting(book)

    def _keep_evening_sales(self) -> None:
        for book in self._books:
            book.bands.evening_sale = book.last_sale

    def _start(self) -> None:
        self._state.events.append(PhaseChanged(self._state.time, Phase.PRE_MARKET))
        if self._night is None:
            self._new_date(Phase.PRE_MARKET)
            return
        self._state.phase = Phase.PRE_MARKET  # the date changed as the night began
        for book in self._books:
            self._sync_phase(book)
            self._end_overnight_halt(book)

    def _new_date(self, phase: Phase = Phase.MARKET_HOURS) -> None:
        """Reset the daily state, apply corporate actions and release overnight orders.

        Where the market never closes, this is all that happens at midnight.
        """
        state, orders = self._state, self._state.orders_by_symbol()
        state.phase, state.breaker_level = phase, 0
        for order in state.orders.values():
            order.changes = 0
        for book in self._books:
            close = book.official_close if state.day is not None else book.last_sale
            book.previous_close = close or book.previous_close
            book.last_sale = book.official_close = 0
            reference_prices.forget(book)
            self._sync_phase(book)
            short_sale.start_day(book)
            actions, book.corporate_actions = book.corporate_actions, []
            for action in actions:
                corporate_actions.apply(action, book, orders[book.symbol])
            if phase is not Phase.NIGHT:
                self._end_overnight_halt(book)
            execution.release(book)

    def _end_overnight_halt(self, book: Book) -> None:
        """End a level 3 halt, and any wait for a cross that no close has ended."""
        status = book.halt
        extended = status.extensions and self._edition.halt_collars
        endless = extended or status.state is TradingState.PAUSED
        if status.ipo_price and status.state is TradingState.QUOTING:
            ipo.postpone(book)
        elif endless or status.code == circuit_breakers.FOR_THE_DAY:
            halts.reopen(book)

    def _open(self) -> None:
        prices = self._cross(Cross.OPENING, Phase.MARKET_HOURS)
        for book, price in zip(self._books, prices, strict=True):
            self._sync_phase(book)
            last_sale.record_opening(book, price, book.previous_close)
            reference_prices.forget(book)
            if Cross.OPENING in book.recorded_crosses:
                execution.release(book)  # requests stay suspended until the recorded cross
            else:
                execution.release_at_open(book)

    def _change_width(self) -> None:
        self._state.wide_bands = not self._state.wide_bands
        for book in self._books:
            price_bands.place(book)
            settling.settle(book)

    def cross_ahead_of_close(self) -> bool:
        """Run the Closing Cross if the next timer would, and give whether it was run."""
        state = self._state
        due = ending.next_step(state)
        if state.day is None or due != state.day.close or state.phase is Phase.POST_MARKET:
            return False
        state.time = due
        self._cross_at_close()
        return True

    def _cross_at_close(self) -> None:
        for book in self._books:
            midpoint_peg_post_only.cancel_before_cross(book, expiry.MIDPOINT_POST_ONLY_OVER)
        reopening = {book for book in self._books if collars.ends_in_closing_cross(book)}
        self._cross(Cross.CLOSING, Phase.POST_MARKET)
        for book in self._books:
            if book in reopening:
                halts.set_state(book, Halt())
            self._sync_phase(book)
            price_bands.place(book)

    def _close(self) -> None:
        if self._state.phase is not Phase.POST_MARKET:
            self._cross_at_close()
        orders = self._state.orders_by_symbol()
        for book in self._books:
            expiry.end_market_hours(book, orders[book.symbol])
            execution.release(book)

    def _end(self) -> None:
        state, orders = self._state, self._state.orders_by_symbol()
        state.phase = Phase.CLOSED
        for book in self._books:
            self._sync_phase(book)
            expiry.end_system_hours(book, orders[book.symbol])
        state.events.append(PhaseChanged(state.time, Phase.CLOSED))
        assert self._calendar is not None, "only a calendar has trading days"
        state.day = self._calendar.trading_day(state.time)

    def _cross(self, cross: Cross, next_phase: Phase) -> list[int]:
        """Run a cross in every symbol, and give the prices.

        The phase is announced first, but changes only once every symbol has crossed.
        """
        state, prices = self._state, []
        state.events.append(PhaseChanged(state.time, next_phase))
        for book in self._books:
            if cross in book.recorded_crosses:
                prices.append(0)
                continue
            stays_halted = book.halted and not collars.ends_in_closing_cross(book)
            if stays_halted:
                execution.skip(book, cross)
            prices.append(0 if stays_halted else execution.run(book, cross))
            # The close takes the place of a Halt Cross, or else ends its IOC orders: 4753(e).
            ends_iocs = self._edition.halted_ioc_ends_at_close or not stays_halted
            if book.halted and cross is Cross.CLOSING and ends_iocs:
                execution.clear(book, Cross.HALT, execution.LEFT_OVER[cross])
        state.phase = next_phase
        return prices

    def _sync_phase(self, book: Book) -> None:
        book.sync_state()
        before = book.away.protected.copy()
        book.away.enforce(self._state.phase is Phase.MARKET_HOURS)
        watching.on_away_quote(book, before)
        short_sale.arm(book)
