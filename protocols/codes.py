"""The meanings of the codes that OUCH 4.2 and RASH have in common."""

from typing import Final

SYSTEM_EVENTS: Final = {"S": "start of day", "E": "end of day"}

BROKEN_TRADE_REASONS: Final = {
    "E": "clearly erroneous",
    "C": "by consent of both parties",
    "S": "by a supervisor",
    "X": "by a third party",
}

CORRECTION_REASONS: Final = {"N": "adjusted to net asset value"}

CANCEL_REASONS: Final = {
    "U": "requested by the user",
    "I": "unfilled part of an IOC order",
    "T": "expired",
    "S": "by a supervisor",
    "D": "regulatory restriction",
    "Q": "self-match prevention",
    "Z": "by the system",
    "C": "unfilled in its cross",
    "K": "outside the market collar",
    "H": "still halted at the open",
    "X": "opening price protection",
    "E": "arrived after the closing cross",
    "F": "Post-Only would have slid for an away quote",
    "G": "Post-Only would have slid for a displayed order",
}

REJECT_REASONS: Final = {
    "C": "the exchange is closed",
    "D": "invalid display or order type",
    "H": "the symbol is halted",
    "L": "firm not authorized",
    "M": "outside clearing hours",
    "O": "other",
    "S": "unknown symbol",
    "T": "only test symbols in test mode",
    "X": "invalid price",
    "Z": "too many shares",
    "q": "no midpoint peg in a crossed market",
}

LATE_LIMIT_ON_CLOSE_REJECTS: Final = {
    "o": "no reference price for a late limit-on-close order",
    "u": "late limit-on-close order through the reference price",
}

LIQUIDITY_FLAGS: Final = {
    "A": "added",
    "R": "removed",
    "J": "added, non-displayed",
    "k": "added at the midpoint",
    "m": "removed at the midpoint",
    "n": "Midpoint Extended Life",
    "N": "passive midpoint",
    "W": "added, Post-Only",
    "u": "added from reserve",
    "0": "Supplemental Order",
    "7": "added, improving the NBBO",
    "8": "added, joining the NBBO",
    "O": "opening cross",
    "M": "opening cross, Imbalance Only",
    "C": "closing cross",
    "L": "closing cross, Imbalance Only",
    "H": "halt or IPO cross",
    "K": "halt cross",
    "i": "Extended Trading Close",
    "d": "retail, removed",
    "e": "retail, added",
    "f": "retail, added, non-displayed",
    "j": "added retail price improvement",
    "r": "retail, removed retail price improvement",
    "t": "retail, removed other price improvement",
    "2": "pre-market, added",
    "3": "pre-market, removed",
    "9": "pre-market, added, non-displayed",
    "4": "Group A, added",
    "5": "Group A, added, non-displayed; in later revisions pre-market, improving the NBBO",
    "6": "Group A, removed",
    "g": "Group A, added at the midpoint",
}
