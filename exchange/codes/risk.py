"""Each protocol's reject code for each risk check. docs/risk.md says which are our choice."""

from typing import Final

from exchange.core.reasons import RejectCause
from protocols.ouch50_codes import Reject

# The letters are those of OUCH 4.2 in 2018 and in 2025, and of RASH 1.0 and 1.1.
_CODES: Final = {
    RejectCause.ORDER_SIZE: (b"mmjp", Reject.RISK_MAXIMUM_QUANTITY),
    RejectCause.ORDER_VALUE: (b"nnkn", Reject.RISK_SINGLE_ORDER_NOTIONAL),
    RejectCause.FAT_FINGER: (b"Xene", Reject.RISK_FAT_FINGER),
    RejectCause.RESTRICTED_STOCK: (b"ca{a", Reject.RISK_RESTRICTED_STOCK),
    RejectCause.SHORT_SALE_RESTRICTED: (b"ibdb", Reject.RISK_SHORT_SELL_RESTRICTED),
    RejectCause.PORT_MESSAGE_RATE: (b"OxOu", Reject.RISK_PORT_MESSAGE_RATE),
    RejectCause.SYMBOL_MESSAGE_RATE: (b"OwOv", Reject.RISK_SYMBOL_MESSAGE_RATE),
    RejectCause.EXECUTED_EXPOSURE: (b"nvkx", Reject.RISK_AGGREGATE_EXPOSURE),
    RejectCause.OPEN_EXPOSURE: (b"nvks", Reject.RISK_AGGREGATE_EXPOSURE),
    RejectCause.GROSS_EXPOSURE: (b"nvky", Reject.RISK_AGGREGATE_EXPOSURE),
    RejectCause.KILL_SWITCH: (b"avmy", Reject.RISK_AGGREGATE_EXPOSURE),
}


def _letters(column: int) -> dict[RejectCause, bytes]:
    return {cause: letters[column : column + 1] for cause, (letters, _) in _CODES.items()}


OUCH42_2018: Final = _letters(0)  # and FLITE
OUCH42_2025: Final = _letters(1)
RASH_1_0: Final = _letters(2)
RASH_1_1: Final = _letters(3)  # and FIX
OUCH50: Final = {cause: number for cause, (_, number) in _CODES.items()}
