"""Where the session rules of Nasdaq's FIX services differ."""

from typing import Final, NamedTuple

from protocols.fix import codes


class Dialect(NamedTuple):
    """The session rules of one FIX service. The defaults are INET FIX's."""

    begin_strings: tuple[bytes, ...] = codes.BEGIN_STRINGS
    returns_sub_id: bool = True  # a Logon's SenderSubID comes back as TargetSubID
    ignores_old_gap_fill: bool = False  # even one without PossDupFlag
    logs_out_on_low_reset: bool = False  # in place of a Reject


INET: Final = Dialect()
FLITE: Final = Dialect(
    (codes.FIX_4_2,), returns_sub_id=False, ignores_old_gap_fill=True, logs_out_on_low_reset=True
)
DROP_COPY: Final = Dialect((codes.FIX_4_2,))
