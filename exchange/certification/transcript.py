"""Describes orders and messages in words."""

from collections.abc import Iterator
from typing import Final

from exchange.certification.meaning import Terms
from exchange.certification.results import Message, Note

_PLAIN: Final = ("side", "shares", "symbol", "price")
_MAX_GIST: Final = 400
# They say little at a glance. The reports still have them, in the whole message.
_ROUTINE: Final = frozenset(
    "type timestamp appendage_length capacity firm bbo_weight customer_id "  # noqa: SIM905
    "peg_difference_sign discretion_peg_difference_sign BeginString BodyLength MsgType CheckSum "
    "SendingTime OrigSendingTime TransactTime SenderCompID TargetCompID SenderSubID TargetSubID "
    "HandlInst ClientID ExecBroker AvgPx".split()
)
_ABSENT_IF_N: Final = ("peg_type", "iso", "intermarket_sweep", "cross_type", "customer_type")
_ABSENT_IF_ZERO: Final = ("min", "max_floor", "peg_", "discretion_", "random_", "Last")


def words(order: Terms) -> str:
    """Describes an order, as in `buy 300 ZVZZT at 10.99, order type post only`."""
    side, shares, symbol, price = (order.get(name) for name in _PLAIN)
    head = " ".join(str(each) for each in (side, shares, symbol, price and f"at {price}") if each)
    rest = (
        name if value is True else f"{name} {value}"
        for name, value in order.items()
        if name not in _PLAIN
    )
    return ", ".join((head, *rest)).replace("lifetime_s", "seconds to live").replace("_", " ")


def notable(message: Message) -> Iterator[tuple[str, str]]:
    """Yields each field that says something, with its meaning if it is a code."""
    decoded = message.decoded
    if decoded.sequence is not None:
        yield "sequence", str(decoded.sequence)
    for name, value in decoded.fields.items():
        absent = (value == "N" and name.endswith(_ABSENT_IF_N)) or (
            not value.strip("0.") and name.startswith(_ABSENT_IF_ZERO)
        )
        if value and name not in _ROUTINE and not absent:
            yield name, f"{value} ({decoded.meanings[name]})" if name in decoded.meanings else value


def summary(message: Message) -> str:
    text = " ".join((message.decoded.name, *(f"{name}={it}" for name, it in notable(message))))
    return text if len(text) <= _MAX_GIST else f"{text[:_MAX_GIST]}..."


def remark(message: Message) -> str:
    return "lost: the exchange never read it" if message.lost else message.decoded.error


def line(entry: Message | Note) -> str:
    text = entry.text if isinstance(entry, Note) else summary(entry)
    if isinstance(entry, Message) and remark(entry):
        text += f" [{remark(entry)}]"
    return f"{entry.at_s:7.3f}  {entry.sender:<11}  {text}"
