"""The calls of the pytest fixture, whichever process the exchange runs in.

To offer a new operator action, add a method that names its model: `self._perform("Halt", symbol,
code=code)`. The model's `apply` gets the positional arguments, and the keywords are its fields.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final, TypeVar

_Result = TypeVar("_Result")
_Dollars = str | Decimal | None
_Seconds = float | str | Decimal
_POLL_S: Final = 0.005
API_IS_OFF: Final = "the control API is off; ask for it with http=True"
NOT_RUNNING: Final = "the exchange is not running; use it inside its `with` block"


class InternalError(AssertionError):
    """Reports a bug in openbell, not in the code under test."""


def internal_error(errors: list[str]) -> InternalError | None:
    heading = "openbell had an internal error; the bug is openbell's, not yours"
    return InternalError("\n".join([heading, *errors])) if errors else None


class Calls(ABC):
    """Plays the operator and the other markets, and reads the exchange's state."""

    host: str
    ports: dict[str, int]

    def set_quote(
        self, symbol: str, bid: _Dollars, ask: _Dollars, venue: str = "ARCX", **sizes: int
    ) -> None:
        """Replaces another market's quote. None empties a side."""
        self._perform("Quote", symbol, venue, bid=bid, ask=ask, **sizes)

    def hand_back_quote(self, symbol: str, venue: str = "ARCX") -> None:
        """Withdraws a quote of `set_quote`, and lets the background market quote there again."""
        self._perform("HandBackQuote", symbol, venue)

    def add_symbol(self, symbol: str, previous_close: _Dollars = None, **keys: Any) -> None:
        """Lists one more symbol. The keys are those of a `[[symbols]]` table."""
        self._perform("NewSymbol", symbol=symbol, previous_close=previous_close, **keys)

    def set_activity(self, symbol: str, activity: str) -> None:
        """Sets how much the background market trades."""
        self._perform("ActivityChange", symbol, activity=activity)

    def enter(
        self, side: str, shares: int, symbol: str, price: _Dollars = None, **terms: Any
    ) -> Any:
        """Enters another party's order, and returns it. The terms are those of `Order`."""
        order = {"side": side, "shares": shares, "symbol": symbol, "price": price, **terms}
        return self._perform("OtherOrder", **order)

    def now(self) -> str:
        """Returns exchange time, in ISO 8601 and US Eastern."""
        return str(self._perform("now"))

    def advance(self, seconds: _Seconds) -> None:
        """Moves the clock forward. Everything due on the way happens, in order."""
        self._perform("ClockChange", advance=seconds)

    def advance_to(self, moment: str) -> None:
        """Moves the clock to "16:00:00" today, or to "2019-09-04 09:30:00"."""
        self._perform("ClockChange", to=str(moment))

    def set_speed(self, speed: float) -> None:
        """Sets the clock's speed: 0 stands still, and 1 is real time."""
        self._perform("ClockChange", speed=speed)

    def shock(self, symbol: str, percent: float) -> None:
        """Moves the background market's price at once and for good. A fall is negative."""
        self._perform("Shock", symbol, percent=percent)

    def halt(self, symbol: str, code: str = "T1") -> None:
        """Halts trading in a symbol until `resume`."""
        self._perform("Halt", symbol, code=code)

    def resume(self, symbol: str, quoting_s: _Seconds = 0) -> None:
        """Reopens a symbol through the Halt Cross: at once, or after a period of quoting."""
        self._perform("Resumption", symbol, quoting_s=quoting_s)

    def ipo(self, symbol: str, price: str | Decimal, wait_s: _Seconds = 0) -> None:
        """Halts a symbol for its IPO at an offering price. Quoting begins after `wait_s`."""
        self._perform("Ipo", symbol, price=price, wait_s=wait_s)

    def release_ipo(
        self,
        symbol: str,
        *,
        expected_price: _Dollars = None,
        upper_band: str | Decimal = "0",
        lower_band: str | Decimal = "0",
    ) -> None:
        """Runs the IPO cross, if its price is within the bands around the expected price."""
        bands = {"upper_band": upper_band, "lower_band": lower_band}
        self._perform("IpoRelease", symbol, expected_price=expected_price, **bands)

    def postpone_ipo(self, symbol: str) -> None:
        self._perform("IpoPostponement", symbol)

    def pause(self, symbol: str, limit: str) -> None:
        """Starts a Limit Up-Limit Down pause at the band "up" or "down"."""
        self._perform("Pause", symbol, limit=limit)

    def set_reference_price(self, symbol: str, price: str | Decimal) -> None:
        """Centers the price bands on a price, until trading moves them."""
        self._perform("ReferencePrice", symbol, price=price)

    def set_short_sale_test(self, symbol: str, on: bool = True) -> None:
        self._perform("ShortSaleTest", symbol, on=on)

    def corporate_action(
        self, symbol: str, *, dividend: _Dollars = None, split: str | None = None
    ) -> None:
        """Announces a dividend, or a split such as "3:2", for the next trading day."""
        self._perform("CorporateAction", symbol, dividend=dividend, split=split)

    def trip_circuit_breaker(self, level: int) -> None:
        self._perform("CircuitBreaker", level=level)

    def trip_kill_switch(self, *, port: str | None = None, firm: str | None = None) -> None:
        """Cancels the open orders of a port or a firm, and rejects its new ones."""
        self._perform("TripKillSwitch", port=port, firm=firm)

    def lift_kill_switch(self, *, port: str | None = None, firm: str | None = None) -> None:
        self._perform("LiftKillSwitch", port=port, firm=firm)

    def exposures(self) -> Any:
        """Returns each port and firm that has a `risk` table or a tripped kill switch."""
        return self._perform("exposures")

    def break_trade(self, match_number: int, cause: str = "erroneous") -> None:
        self._perform("Break", match_number, cause=cause)

    def reset(self) -> None:
        """Returns the exchange to its state at start, and disconnects every client."""
        self._perform("reset")

    def inject(self, kind: str, **keys: Any) -> int:
        """Injects a fault, as in `inject("cut", account="BOT", after=3)`. Returns its id."""
        return int(self._perform("inject_fault", {"kind": kind, **keys}))

    def remove_fault(self, fault_id: int) -> None:
        self._perform("remove_fault", fault_id)

    def clear_faults(self) -> None:
        self._perform("clear_faults")

    def fill(self, order: int | str, shares: int | None = None) -> None:
        """Executes a resting order at its own price, out of turn. By default, all of it."""
        self._perform("Fill", order, shares=shares)

    def cancel(self, order: int | str) -> None:
        """Cancels an order although its client did not ask."""
        self._perform("SupervisoryCancel", order)

    def book(self, symbol: str) -> Any:
        """Returns the NBBO and every entry of the book, hidden ones too, in priority order."""
        return self._perform("book", symbol)

    def order(self, order: int | str) -> Any:
        """Returns an order with its history, by its token or reference number."""
        return self._perform("order", order)

    def orders(self, account: str | None = None) -> list[Any]:
        """Returns the orders that clients have sent, oldest first; finished and rejected too."""
        return list(self._perform("orders", account))

    def positions(self, account: str | None = None) -> list[Any]:
        """Returns a position for each account and symbol that has traded, with fees and profit."""
        return list(self._perform("positions", account))

    def warnings(self) -> list[Any]:
        """Returns clients' mistakes that their protocols let pass, oldest first."""
        return list(self._perform("warnings"))

    def wait_until(self, condition: Callable[[], _Result], timeout_s: float = 10) -> _Result:
        """Polls `condition`, and returns its first true value.

        Use it to wait for a client in another thread or process.
        """
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            if time.monotonic() >= deadline_s:
                raise TimeoutError(f"the condition was still {result!r} after {timeout_s:g} s")
            time.sleep(_POLL_S)
        return result

    def summary(self) -> str:
        """Describes the latest orders' histories with their rules, and the client warnings."""
        return str(self._perform("summary"))

    @abstractmethod
    def _perform(self, name: str, /, *target: object, **fields: object) -> Any:
        """Runs `exchange.control.calls.perform` where the exchange is."""

    @abstractmethod
    def _take_internal_error(self) -> InternalError | None:
        """Returns the internal errors since the last call, so that each is reported once."""
