"""The prose of docs/layouts/, which scripts/layout_pages.py puts around its tables."""

from typing import Final

_TOKEN: Final = "yours to choose; unique in the day"
_SIGN: Final = "`+` or `-`"
# For the fields that have no list of codes: by name, or by protocol and name.
NOTES: Final = {
    "timestamp": "nanoseconds since midnight, US Eastern",
    **dict.fromkeys(("rash timestamp", "qix timestamp"), "milliseconds since midnight, US Eastern"),
    **dict.fromkeys(("token", "order_token", "replacement_order_token"), _TOKEN),
    "user_ref_num": "yours to choose; each new one is higher than the last",
    "firm": "an MPID, or blank for the port's own",
    "appendage_length": "the number of bytes of options that follow",
    **dict.fromkeys(("min_qty", "minimum_quantity", "random_reserve"), "0 for none"),
    "discretion_price": "0 for none",
    "max_floor": "the shares to display; 0 for all",
    **dict.fromkeys(("peg_difference_sign", "discretion_peg_difference_sign"), _SIGN),
    **dict.fromkeys(
        ("rash route", "qix route"), "`INET` for none, or a [routing option](../routing.md)"
    ),
    "customer_id": "any text",
    "rash trade_now": "`B` on; `N` off",
    "ouch50 trade_now": "`Y` on; `N` off",
    "post_only": "`P` Post-Only; `N` not",
    "expire_time": "seconds to live",
    "aiq_strategy": "`D` or `Y` decrement; `O` cancel oldest; `W` cancel newest; `N` none",
    "stock_locate": "the symbol's number in Stock Directory; 0 for the whole market",
    "printable": "`Y` counts toward volume; `N` does not",
    **dict.fromkeys(("level_1", "level_2", "level_3"), "in 1/100,000,000 dollar"),
    "round_lots_only": "`Y` or `N`",
    **dict.fromkeys(("short_sale_threshold", "ipo_flag", "etp_flag"), "`Y`, `N` or blank"),
    **dict.fromkeys(("inverse_indicator", "primary_market_maker", "shares_located"), "`Y` or `N`"),
    "financial_status": "`N` is normal",
    "issue_classification": "`C` is common stock",
    "luld_tier": "`1`, `2` or blank",
    "breached_level": "`1`, `2` or `3`",
    "price_variation": "from the near price to the reference price: `L` under 1%; `1` to `9` that "
    "many percent; `A` 10% to 20%; `B` 20% to 30%; `C` more; blank if unknown",
    "itch sequence_number": "in ASCII digits: where to join the live feed",
    "release_time": "seconds since midnight",
    "itch reason": "a halt code, such as `T1`",
}

INDEX: Final = """
# Reading the layouts

These pages give the bytes of every message, for writing a client of your own. The tables come from
the layouts that the exchange itself uses. They name every code of a protocol; each port's page
says which of those it offers. [`openbell decode`](../decode.md) checks your bytes.

- [Soup and MoldUDP64](sessions.md), which carry all but FIX
{links}

The `flite` port takes OUCH 4.2's messages, and GLIMPSE sends ITCH's. The
[drop copy](../drop-copy.md) is a FIX session.

## Fixed-width messages

Offsets count from the start of the message, after any Soup or MoldUDP64 framing.

| Form | Means |
| --- | --- |
| text | printable ASCII, padded on the right with spaces |
| digits | ASCII digits, padded on the left with zeros |
| integer | unsigned and big-endian |
| signed | two's complement and big-endian |
| price | in 1/10,000 dollar, so $11.01 is 110100 |
| optional | may be left off the end of the message, with every field after it |

A numeric `time_in_force` that is not listed is a lifetime in seconds. In Cancel Order, the shares
are the order's new total size, and 0 cancels it.

An OUCH 5.0 option is one byte of length, one byte of tag, and the value. The length counts the tag
and the value. A message's size in its heading leaves out the options.

## FIX messages

A field is its tag in digits, `=`, its value and the byte 0x01. A message begins with `8=FIX.4.2`,
BodyLength (9) and MsgType (35), and ends with CheckSum (10). BodyLength counts the bytes after its
own field and before `10=`. CheckSum is the sum of all bytes before `10=`, modulo 256, in three
digits. Prices are decimal dollars.
LiquidityFlag (9882) has [RASH's codes](rash-1.1.md#executed-liquidity).
"""

SESSIONS: Final = """
# Soup and MoldUDP64 layouts

[Soup sessions](../soup.md) covers login, replay and time-outs.

## Soup

A SoupBinTCP packet is a 2-byte big-endian length, a type byte and a payload. The length counts the
type and the payload. A SoupTCP packet is the type, the payload and a line feed.

{types}

Sequenced Data and Unsequenced Data each hold one message of the port's protocol. Debug holds text.
Login Rejected holds `A` (not authorized) or `S` (session not available). The logins are ASCII, as
below, and the other packets have no payload.

| Packet | Offset in the payload | Size | Field |
| --- | --- | --- | --- |
| Login Request | 0 | 6 | username, padded on the right with spaces |
| | 6 | 10 | password, likewise |
| | 16 | 10 | session, padded on the left; blank for the current one |
| | 26 | {binary}; in SoupTCP {text} | the next sequence number wanted, padded on the left |
| Login Accepted | 0 | 10 | session |
| | 10 | {binary}; in SoupTCP {text} | the number of the next Sequenced Data packet |

## MoldUDP64

| Offset | Size | Field |
| --- | --- | --- |
| 0 | 10 | session, in ASCII |
| 10 | 8 | the sequence number of the first message, big-endian |
| 18 | 2 | the count of messages, big-endian: 0 is a heartbeat, {end_of_session} End of Session |
| 20 | | each message, after its 2-byte big-endian length |

A Request Packet is the first 20 bytes alone, with the first number and the count wanted.

## Samples

```python
{samples}
```
"""
