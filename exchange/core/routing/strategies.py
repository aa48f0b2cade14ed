"""The routing options of 4758(a)(1)(A), as rows of data for one router."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Final

from exchange.core.routing.venues import BX, NYSE, NYSE_AMERICAN, PSX, Venue

# One step of a routing option: a test that picks venues, or None for the Nasdaq Book.
Leg = Callable[[Venue], bool] | None

BOOK: Final = None


def _any(venue: Venue) -> bool:
    return True


def _protected(venue: Venue) -> bool:
    return venue.protected


def _unprotected(venue: Venue) -> bool:
    return not venue.protected


def _cheap(venue: Venue) -> bool:
    return venue.low_fee or not venue.protected


def _only(*mics: str) -> Leg:
    return lambda venue: venue.mic in mics


@dataclass(frozen=True, slots=True, eq=False)
class Strategy:
    """One routing option: where it sends an order, and what it does with the rest.

    At each price, the order goes to the first leg that has shares there.
    """

    item: str  # of 4758(a)(1)(A); empty if the filed text gives it none
    legs: tuple[Leg, ...]
    reactive: bool = False  # it routes again when another market locks or crosses it
    sweeps: bool = False  # it goes to every price at once, with ISOs
    must_clear: bool = False  # it is canceled if too small for every Protected Quotation
    needs_limit: bool = False
    posts: bool = True  # or what is left is canceled, whatever its time in force
    anonymous: bool = False  # it takes no attributable order
    retail_only: bool = False
    follows_listing_market: bool = False  # it waits for the open, and stops reacting near the close
    later: bool = False  # only an edition that names it in `later_routing_options` has it

    @property
    def rule(self) -> str:
        return f"4758(a)(1)(A)({self.item})" if self.item else "4758(a)(1)(A)"


def _book_first(strategy: Strategy) -> Strategy:
    return replace(strategy, legs=(BOOK, *filter(None, strategy.legs)))


_TFTY: Final = Strategy(
    "v", (_only(BX), _cheap, _only(PSX), _only(NYSE, NYSE_AMERICAN), BOOK), needs_limit=True
)
_SAVE: Final = Strategy("vii", (_only(BX), _only(PSX), BOOK, _only(NYSE), _protected, _any))
_SOLV: Final = replace(_SAVE, item="viii", reactive=True)
_DOT: Final = Strategy(
    "i", (BOOK, _any), anonymous=True
)  # SCAN, for a symbol that NYSE does not list
_RFTY: Final = Strategy("v", (_unprotected, BOOK, _any), retail_only=True)
_LIST: Final = Strategy("x", (BOOK, _any), follows_listing_market=True)

MIDP: Final = Strategy("xv", (BOOK, lambda venue: venue.midpoint))
DIRECTED: Final = Strategy("ix", ())

# Directed Orders, by the code that names the venue.
DESTINATIONS: Final = {
    "ISNY": NYSE,
    "ISPA": "ARCX",
    "ISAM": NYSE_AMERICAN,
    "ISCN": "XCIS",
    "ISCX": "XCHI",
    "ISBZ": "BATS",
    "ISBY": "BATY",
    "ISNA": "EDGA",
    "ISNX": "EDGX",
    "ISBX": BX,
    "ISPX": PSX,
    "ISIX": "IEXG",
    "ISLT": "LTSE",
    "ISMX": "MEMX",
    "ISMI": "EPRL",
    "IS24": "24EQ",
}

STRATEGIES: Final = {
    "DOTA": _DOT,
    "DOTD": _DOT,
    "DOTM": replace(_DOT, reactive=True),
    "STGY": Strategy("iii", (BOOK, _any), reactive=True),
    "SKNY": Strategy("iii", (BOOK, _protected), reactive=True),
    "SCAN": Strategy("iv", (BOOK, _any)),
    "SKIP": Strategy("iv", (BOOK, _protected)),
    "TFTY": _TFTY,
    "QTFY": _book_first(_TFTY),
    "RFTY": _RFTY,
    "QRTY": _book_first(_RFTY),
    "MOPP": Strategy("vi", (BOOK, _protected), sweeps=True),
    "SAVE": _SAVE,
    "QSAV": _book_first(_SAVE),
    "SOLV": _SOLV,
    "QSLV": _book_first(_SOLV),
    "LIST": _LIST,
    "LSTY": replace(_LIST, reactive=True, later=True),
    "CART": Strategy("xi", (_only(BX), _only(PSX), BOOK)),
    "QDRK": Strategy("xii", (BOOK, _unprotected)),
    "QCST": Strategy("xiii", (BOOK, _cheap)),
    "MOPB": Strategy("xiv", (BOOK, _protected), sweeps=True, must_clear=True, posts=False),
    "SCAR": Strategy("", (BOOK, _only(BX, PSX))),
    "MIDP": MIDP,
    **dict.fromkeys(DESTINATIONS, DIRECTED),
}
